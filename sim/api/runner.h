#pragma once

#include <list>

#include "sim/api/inner.h"
#include "sim/engine/engine.h"
#include "sim/link/user_receiver.h"

namespace pucchsim::api {

/// The engine, as RunOptions ask for it. The options must outlive it, and it must outlive what it has prepared.
class Runner {
 public:
  explicit Runner(const RunOptions& options);

  /// Adds the advice, and puts the receiver in place if it is a user's.
  void prepare(const Receiver& receiver, pucchsim::Scenario& scenario);

  /// Returns false if it was cancelled. The curves all have a user's receiver, or none has.
  bool simulate(RunState& state, const std::string& step);

  ThreadPool& pool() { return engine_.pool(); }

 private:
  const RunOptions& options_;
  Cluster alone_;
  Engine engine_;
  Engine on_this_thread_;
  std::list<UserReceiver> receivers_;
};

/// What a scenario is read with for that receiver.
std::vector<std::string> settings_for(const Receiver& receiver);

/// Warns of each curve of a user's receiver whose threshold fails to give the rate that it was set for.
void check_thresholds(const pucchsim::Scenario& scenario, pucchsim::Result& result);

/// The field `receivers` of a result, whose scenario does not say who decided.
Json receivers_json(const std::vector<Receiver>& receivers);

}  // namespace pucchsim::api
