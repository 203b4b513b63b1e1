#pragma once

#include <chrono>
#include <string>

namespace pucchsim {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Progress on standard error: one line that is redrawn on a terminal, and otherwise a plain line now and then.
class StatusLine {
 public:
  StatusLine();

  /// Does nothing if the last line is too recent.
  void show(const std::string& line);
  void clear();

  double seconds() const { return clock_.seconds(); }

 private:
  Stopwatch clock_;
  bool terminal_;
  double next_s_;
  bool drawn_ = false;
};

}  // namespace pucchsim
