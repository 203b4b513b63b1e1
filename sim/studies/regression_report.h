#pragma once

#include "sim/studies/regression.h"

namespace pucchsim {

/// A sentence for each problem, failed metric, thin curve and note.
std::vector<std::string> findings(const BaselineCheck& check);

/// A table with a row for each baseline, and then the findings.
std::string regression_text(const std::vector<BaselineCheck>& checks);

/// With the curves of both runs, for the overlay figures.
Json regression_json(const std::vector<BaselineCheck>& checks);

/// A test case for each baseline. A thin one is marked as skipped.
std::string junit_xml(const std::vector<BaselineCheck>& checks);

}  // namespace pucchsim
