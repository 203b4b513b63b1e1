#pragma once

#include "sim/scenario/plan.h"

namespace pucchsim {

/// The unit that a key's name ends in, in words. Empty if it has none.
std::string unit_of(const std::string& path);

/// A warning for each value that is allowed, but looks as if it were in another unit.
std::vector<std::string> unit_warnings(const Plan& plan);

}  // namespace pucchsim
