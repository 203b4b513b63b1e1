#pragma once

#include <string>
#include <vector>

#include "sequences/measures.h"
#include "sim/scenario/json.h"
#include "text/table.h"

namespace pucchsim::seq {

/// The result file of kind "sequence-stats".
Json stats_json(const std::vector<SetMeasures>& sets, const MeasureOptions& options);

/// For a terminal: a column per set.
Table side_by_side_table(const std::vector<SetMeasures>& sets, const MeasureOptions& options);

/// For CSV: the same figures with a row per set.
Table set_rows_table(const std::vector<SetMeasures>& sets, const MeasureOptions& options);

/// A row per sequence.
Table sequence_rows_table(const std::vector<SetMeasures>& sets, bool csv);

}  // namespace pucchsim::seq
