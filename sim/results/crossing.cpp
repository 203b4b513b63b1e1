#include "sim/results/crossing.h"

#include <cmath>

namespace pucchsim {

std::optional<double> crossing_db(const std::vector<CurveSample>& samples, double target) {
  size_t below = samples.size();
  while (below > 0 && samples[below - 1].value <= target) --below;
  if (below == 0 || below == samples.size() || samples[below].value <= 0) return std::nullopt;

  // A neighbour helps only if the curve falls through it, and it is not so close that its noise would set the slope.
  const size_t above = below - 1;
  const double width = samples[below].snr_db - samples[above].snr_db;
  const auto helps = [&](const CurveSample& left, const CurveSample& right) {
    return left.precise && right.precise && left.value > right.value && right.value > 0 &&
           right.snr_db - left.snr_db > 0.45 * width;
  };
  const size_t first = above > 0 && helps(samples[above - 1], samples[above]) ? above - 1 : above;
  const size_t last = below + 1 < samples.size() && helps(samples[below], samples[below + 1]) ? below + 1 : below;
  const auto log_value = [&](double snr_db) {
    double sum = 0;
    for (size_t i = first; i <= last; ++i) {
      double term = std::log(samples[i].value);
      for (size_t j = first; j <= last; ++j) {
        if (j != i) term *= (snr_db - samples[j].snr_db) / (samples[i].snr_db - samples[j].snr_db);
      }
      sum += term;
    }
    return sum;
  };
  double low = samples[above].snr_db;
  double high = samples[below].snr_db;
  for (int step = 0; step < 40; ++step) {
    const double middle = (low + high) / 2;
    (log_value(middle) > std::log(target) ? low : high) = middle;
  }
  return high;
}

}  // namespace pucchsim
