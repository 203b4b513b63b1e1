#pragma once

#include <string>

#include "dsp/complex.h"
#include "sim/results/result_file.h"
#include "text/table.h"

namespace pucchsim::seq {

/// With that many decimals, and never as "-0.000".
std::string fixed(double value, int decimals);

void print_table(const Table& table, bool csv, int text_columns);

/// [[re, im], ...]
Json points_json(const ComplexVector& points);

}  // namespace pucchsim::seq
