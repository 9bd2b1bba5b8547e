#include "words.h"

Counts count(std::istream &in) {
  Counts counts;
  for (std::string line; std::getline(in, line);) {
    for (const std::string &word : split(line)) ++counts[word];
  }
  return counts;
}
