#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "dsp/complex.h"
#include "text/table.h"

namespace pucchsim::seq {

/// With that many decimals, and never as "-0.000".
std::string fixed(double value, int decimals);

void print_table(const Table& table, bool csv, int text_columns);

/// [[re, im], ...]
nlohmann::ordered_json points_json(const ComplexVector& points);

std::string json_text(const nlohmann::ordered_json& document);

}  // namespace pucchsim::seq
