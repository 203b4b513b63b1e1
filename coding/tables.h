#pragma once

#include "text/table.h"

namespace pucchsim {

/// The rows of coding/tables/NAME.csv, without its heading.
Table coding_table(std::string_view name);

/// One of its columns.
std::vector<int> coding_table_column(std::string_view name, int column);

}  // namespace pucchsim
