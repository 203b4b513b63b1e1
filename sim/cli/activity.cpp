#include "sim/cli/activity.h"

#include <fmt/core.h>

#include "sim/cli/command.h"
#include "sim/cli/interrupt.h"

namespace pucchsim {

Activity::Activity(std::string text, bool shown, std::function<void()> give_up)
    : text_(std::move(text)), shown_(shown), give_up_(std::move(give_up)), thread_(&Activity::watch, this) {}

Activity::~Activity() {
  {
    const std::scoped_lock lock(mutex_);
    over_ = true;
  }
  changed_.notify_all();
  thread_.join();
  status_.clear();
}

void Activity::update(std::string text) {
  const std::scoped_lock lock(mutex_);
  text_ = std::move(text);
  since_update_ = Stopwatch();
  if (shown_) status_.show(text_);
}

void Activity::watch() {
  constexpr double kPatienceSeconds = 1;
  Stopwatch waiting;
  std::unique_lock lock(mutex_);
  while (!changed_.wait_for(lock, std::chrono::milliseconds(100), [&] { return over_; })) {
    if (!was_interrupted()) waiting = Stopwatch();
    try {
      if (give_up_ && waiting.seconds() > kPatienceSeconds) {
        status_.clear();
        give_up_();
      } else if (shown_ && since_update_.seconds() > kPatienceSeconds) {
        status_.show(fmt::format("{} ({:.0f} s so far)", text_, status_.seconds()));
      }
    } catch (const std::exception&) {
      return;  // the command's own thread meets the same full disk, and reports it
    }
  }
}

void exit_interrupted() {
  std::fflush(stdout);
  std::_Exit(kInterrupted);
}

}  // namespace pucchsim
