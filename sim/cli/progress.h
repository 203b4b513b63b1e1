#pragma once

#include <chrono>

#include "sim/engine/engine.h"

namespace pucchsim {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Over all points.
uint64_t total_trials(const RunState& state);

/// Shows a run's progress on standard error: one line that is redrawn on a terminal, and otherwise a plain line now
/// and then.
class Progress {
 public:
  void start(std::string title, const RunState& state);
  void update(const RunState& state);
  void clear();

 private:
  std::string title_;
  Stopwatch clock_;
  uint64_t trials_before_ = 0;
  double next_line_s_ = 0;
  bool drawn_ = false;
};

}  // namespace pucchsim
