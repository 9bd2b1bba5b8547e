#pragma once

#include <iostream>
#include <map>
#include <string>
#include <vector>

using Counts = std::map<std::string, int>;

std::vector<std::string> split(const std::string &line);
Counts count(std::istream &in);
void print_table(const Counts &counts, std::ostream &out);
