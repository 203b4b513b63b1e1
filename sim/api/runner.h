#pragma once

#include <list>

#include "sim/api/inner.h"
#include "sim/engine/engine.h"
#include "sim/link/external/user_receiver.h"

namespace pucchsim::api {

/// The engine, as RunOptions ask for it. The options must outlive it, and it must outlive what it has prepared.
class Runner {
 public:
  explicit Runner(const RunOptions& options);

  /// Adds the advice, and puts the receiver in place if it is a user's.
  void prepare(const Receiver& receiver, pucchsim::Scenario& scenario);

  /// Returns false if it was cancelled. The curves all have a user's receiver, or none has.
  bool simulate(RunState& state, const std::string& step);

  /// Of a user's receiver that mixes the trials of a batch, or whose threshold misses the rate that it was set for.
  void add_warnings(const pucchsim::Scenario& scenario, pucchsim::Result& result) const;

  ThreadPool& pool() { return engine_.pool(); }

 private:
  const RunOptions& options_;
  Cluster alone_;
  Engine engine_;
  Engine on_this_thread_;
  std::list<UserReceiver> receivers_;
  std::vector<std::string> warnings_;
};

/// What a scenario is read with for that receiver.
std::vector<std::string> settings_for(const Receiver& receiver);

/// Refuses curves that differ in a key which only a built-in receiver heeds, since their labels would be untrue.
void require_one_receiver(const pucchsim::Scenario& scenario, const std::string& name);

/// The field `receivers` of a result, whose scenario does not say who decided.
Json receivers_json(const std::vector<Receiver>& receivers);

}  // namespace pucchsim::api
