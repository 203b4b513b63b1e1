#pragma once

#include "sim/engine/engine.h"
#include "sim/results/result.h"

namespace pucchsim::test {

inline bool simulated(RunState& state) {
  Cluster alone;
  const std::atomic<bool> never;
  return Engine(alone, 2, never).run(state);
}

inline Setup setup_of(const std::string& yaml) {
  return parse_scenario(yaml, "test.yaml").curves.front().setup;
}

inline CurveState finished_curve(const Setup& setup) {
  RunState state = start_run({setup});
  simulated(state);
  return state.curves.front();
}

}  // namespace pucchsim::test
