#include "channels/fade_bias.h"

namespace pucchsim {

FadeBias::FadeBias(const std::vector<double>& powers, double deepest) : powers_(powers.begin(), powers.end()) {
  for (double theta = 0;;) {
    double log_scale = 0;
    double variance = 0;
    for (const double power : powers_) {
      log_scale += std::log1p(theta * power);
      variance += std::pow(power / (1 + theta * power), 2);
    }
    thetas_.push_back(theta);
    log_scales_.push_back(log_scale);
    if (theta >= deepest) break;
    theta += 1.5 / std::sqrt(variance);  // the next rung's mean gain is about 1.5 deviations lower: they overlap
  }
}

WeightLanes FadeBias::apply(const Draws& draws, Elements modes) const {
  const int rungs = static_cast<int>(thetas_.size());
  const IntLanes rung = RandomStream(draws, Purpose::importance).integers(rungs);
  const RealLanes theta = each_lane([&](int i) { return static_cast<float>(thetas_[rung[i]]); });
  RealLanes gain{};
  for (size_t k = 0; k < modes.size(); ++k) {
    modes[k] = modes[k] * (1.F / square_root(theta * powers_[k] + 1.F));
    gain = gain + norm(modes[k]) * powers_[k];
  }
  return each_lane([&](int i) {
    double mixture = 0;
    for (int j = 0; j < rungs; ++j) {
      const double log_ratio = log_scales_[j] - thetas_[j] * gain[i];
      if (log_ratio > -30) mixture += std::exp(std::min(log_ratio, 300.0));  // rung 0 always adds 1
    }
    return rungs / mixture;
  });
}

}  // namespace pucchsim
