#pragma once

#include "sim/cli/status_line.h"
#include "sim/engine/run_state.h"

namespace pucchsim {

/// Over all points.
uint64_t total_trials(const std::vector<CurveState>& curves);

/// Words the progress of a run from the state that it began in.
class Progress {
 public:
  explicit Progress(const RunState& start)
      : calibration_trials_(total_trials(start.calibrations)), curve_trials_(total_trials(start.curves)) {}

  /// The share done, the counts, the rate and the time left: of the calibration, and then of the curves.
  std::string text(const RunState& state);

 private:
  Stopwatch clock_;
  double calibration_trials_;
  double curve_trials_;
  double calibration_s_ = 0;
};

}  // namespace pucchsim
