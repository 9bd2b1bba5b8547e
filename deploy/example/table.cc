#include <algorithm>
#include <iomanip>

#include "words.h"

void print_table(const Counts &counts, std::ostream &out) {
  std::vector<std::pair<std::string, int>> rows(counts.begin(), counts.end());
  std::stable_sort(rows.begin(), rows.end(), [](auto &a, auto &b) { return a.second > b.second; });
  for (const auto &[word, count] : rows) out << std::setw(4) << count << ' ' << word << '\n';
}
