#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "sim/cli/status_line.h"

namespace pucchsim {

/// A phase of a command, for as long as this object lives. A thread of its own keeps the status line alive and hears
/// Ctrl-C, however long the work goes without looking up.
class Activity {
 public:
  /// `give_up` is called from that thread, again and again, once an interruption has waited for a second. It may end
  /// the program.
  Activity(std::string text, bool shown, std::function<void()> give_up = {});
  ~Activity();
  Activity(const Activity&) = delete;
  Activity& operator=(const Activity&) = delete;

  void update(std::string text);

 private:
  void watch();

  std::string text_;
  bool shown_;
  std::function<void()> give_up_;
  Stopwatch since_update_;
  StatusLine status_;
  bool over_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::thread thread_;
};

/// Ends the program at once, with the status of an interruption. Files are replaced in one step, so none is damaged.
[[noreturn]] void exit_interrupted();

}  // namespace pucchsim
