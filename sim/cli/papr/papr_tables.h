#pragma once

#include "sim/studies/papr/papr_study.h"

namespace pucchsim {

/// The tables that `papr` prints.
std::string papr_text(const PaprResult& result);

}  // namespace pucchsim
