#pragma once

#include <string_view>
#include <vector>

namespace pucchsim {

/// A column of coding/tables/NAME.csv, without its heading.
std::vector<int> coding_table_column(std::string_view name, int column);

}  // namespace pucchsim
