#include "sim/cli/seq/printing.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace pucchsim::seq {

std::string fixed(double value, int decimals) {
  return fmt::format("{:.{}f}", std::abs(value) < 0.5 * std::pow(10, -decimals) ? 0 : value, decimals);
}

void print_table(const Table& table, bool csv, int text_columns) {
  fmt::print("{}", csv ? csv_text(table) : aligned_text(table, text_columns));
}

Json points_json(const ComplexVector& points) {
  auto pairs = Json::array();
  for (const Complex x : points) pairs.push_back({x.real(), x.imag()});
  return pairs;
}

}  // namespace pucchsim::seq
