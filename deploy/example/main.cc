#include "words.h"

int main() { print_table(count(std::cin), std::cout); }
