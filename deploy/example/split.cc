#include <regex>

#include "words.h"

std::vector<std::string> split(const std::string &line) {
  static const std::regex word("[[:alpha:]]+");
  return {std::sregex_token_iterator(line.begin(), line.end(), word), {}};
}
