#pragma once

#include <catch2/catch.hpp>

#include "dsp/statistics.h"
#include "sim/studies/papr/papr_study.h"
#include "support/statistics.h"

namespace pucchsim::test {

inline Setup setup_of(const std::string& yaml) {
  return parse_scenario(yaml, "test.yaml", {.needs_snr = false}).curves.front().setup;
}

inline PaprCurve study(const std::string& yaml) {
  const std::atomic<bool> never = false;
  ThreadPool pool(2);
  return study_papr(parse_scenario(yaml, "test.yaml", {.needs_snr = false}), pool, {never}).curves.front();
}

/// The value of an optional that the test expects to have one.
template <typename T>
T present(const std::optional<T>& value) {
  REQUIRE(value.has_value());
  return value.value_or(T());
}

inline Estimate level_at(const Distribution& distribution, double share) {
  const ExceededLevel& level = *std::ranges::find(distribution.levels, share, &ExceededLevel::share);
  return {present(level.value), present(level.low), present(level.high)};
}

/// kSigmas standard deviations of an estimate, judging by its 95 % interval.
inline double noise_of(const Estimate& estimate) {
  return kSigmas * (estimate.high - estimate.low) / (2 * normal_quantile(0.975));
}

}  // namespace pucchsim::test
