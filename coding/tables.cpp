#include "coding/tables.h"

#include <stdexcept>

namespace pucchsim {

Table coding_table(std::string_view name) {
  const std::pair<const char*, const char*> tables[] = {
#include "coding/tables.inc"
  };
  for (const auto& [table_name, text] : tables) {
    if (name != table_name) continue;
    Table rows = parse_plain_csv(text);
    rows.erase(rows.begin());
    return rows;
  }
  throw std::logic_error("no coding table is named " + std::string(name));
}

std::vector<int> coding_table_column(std::string_view name, int column) {
  std::vector<int> values;
  for (const auto& row : coding_table(name)) values.push_back(std::stoi(row.at(column)));
  return values;
}

}  // namespace pucchsim
