#include "dsp/roots.h"

#include <boost/math/tools/toms748_solve.hpp>

namespace pucchsim {

double falling_root(const std::function<double(double)>& function, double low, double high, double tolerance) {
  const double at_low = function(low);
  if (at_low <= 0) return low;
  const double at_high = function(high);
  if (at_high >= 0 || low >= high) return high;
  const auto is_narrow = [=](double from, double to) { return to - from <= tolerance; };
  boost::uintmax_t most_steps = 200;
  return boost::math::tools::toms748_solve(function, low, high, at_low, at_high, is_narrow, most_steps).second;
}

}  // namespace pucchsim
