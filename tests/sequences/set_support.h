#pragma once

#include <algorithm>
#include <string>

#include "sequences/catalogue.h"
#include "support/files.h"
#include "text/files.h"
#include "text/table.h"

namespace pucchsim::test {

inline SequenceSet set_named(const std::string& name) {
  return load_set(name, {}, "");
}

inline double largest_difference(const ComplexVector& a, const ComplexVector& b) {
  double largest = a.size() == b.size() ? 0 : INFINITY;
  for (size_t k = 0; k < std::min(a.size(), b.size()); ++k) largest = std::max(largest, std::abs(a[k] - b[k]));
  return largest;
}

inline double largest_difference(const SequenceSet& a, const SequenceSet& b) {
  double largest = a.size() == b.size() ? 0 : INFINITY;
  for (int r = 0; r < std::min(a.size(), b.size()); ++r) {
    largest = std::max(largest, largest_difference(a.rows[r], b.rows[r]));
  }
  return largest;
}

/// The numbers under a heading in a table of the checkout; none if it has no such column.
inline std::vector<double> printed_column(const std::string& file, const std::string& heading) {
  const Table table = parse_plain_csv(read_text(source_path(file), 1));
  const size_t column = std::ranges::find(table[0], heading) - table[0].begin();
  std::vector<double> values;
  for (size_t r = 1; r < table.size() && column < table[0].size(); ++r) values.push_back(std::stod(table[r][column]));
  return values;
}

}  // namespace pucchsim::test
