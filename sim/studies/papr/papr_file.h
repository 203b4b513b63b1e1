#pragma once

#include "sim/studies/papr/papr_study.h"
#include "text/table.h"

namespace pucchsim {

/// The content of result.json, of the kind "papr".
Json papr_document(const Scenario& scenario, const PaprResult& result);

/// A row for each figure of that document, and for each point of its distributions.
Table papr_rows(const Json& document);

}  // namespace pucchsim
