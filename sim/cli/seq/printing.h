#pragma once

#include <string>

#include "dsp/complex.h"
#include "sequences/sequence_set.h"
#include "sim/results/result_file.h"
#include "text/table.h"

namespace pucchsim::seq {

/// With that many decimals, and never as "-0.000".
std::string fixed(double value, int decimals);

/// load_set, which also says on standard error what it has read from a file.
SequenceSet load_and_note(const std::string& name, const std::string& alphabet);

void print_table(const Table& table, bool csv, int text_columns);

/// [[re, im], ...]
Json points_json(const ComplexVector& points);

}  // namespace pucchsim::seq
