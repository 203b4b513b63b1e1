#include "coding/tables.h"

#include <stdexcept>

#include "text/table.h"

namespace pucchsim {

std::vector<int> coding_table_column(std::string_view name, int column) {
  const std::pair<const char*, const char*> tables[] = {
#include "coding/tables.inc"
  };
  for (const auto& [table_name, text] : tables) {
    if (name != table_name) continue;
    const Table rows = parse_plain_csv(text);
    std::vector<int> values;
    for (size_t row = 1; row < rows.size(); ++row) values.push_back(std::stoi(rows[row].at(column)));
    return values;
  }
  throw std::logic_error("no coding table is named " + std::string(name));
}

}  // namespace pucchsim
