#pragma once

#include <functional>

namespace pucchsim {

/// Where a function that is positive at `low` falls to zero before `high`, to within `tolerance` above that. If it
/// does not cross zero between them, the end that comes nearest.
double falling_root(const std::function<double(double)>& function, double low, double high, double tolerance);

}  // namespace pucchsim
