#include "sim/cli/seq/printing.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sequences/catalogue.h"

namespace pucchsim::seq {

std::string fixed(double value, int decimals) {
  return fmt::format("{:.{}f}", std::abs(value) < 0.5 * std::pow(10, -decimals) ? 0 : value, decimals);
}

SequenceSet load_and_note(const std::string& name, const std::string& alphabet) {
  SequenceSet set = load_set(name, {}, alphabet);
  for (const std::string& note : set.notes) fmt::print(stderr, "note: {}\n", printable(note));
  return set;
}

void print_table(const Table& table, bool csv, int text_columns) {
  fmt::print("{}", csv ? csv_text(table) : fitted_text(table, text_columns));
}

Json points_json(const ComplexVector& points) {
  auto pairs = Json::array();
  for (const Complex x : points) pairs.push_back({x.real(), x.imag()});
  return pairs;
}

}  // namespace pucchsim::seq
