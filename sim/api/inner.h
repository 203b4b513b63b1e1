#pragma once

// What the files of the library share.

#include "pucchsim/pucchsim.h"
#include "sim/link/external/trial_arrays.h"
#include "sim/results/result.h"
#include "text/input_error.h"

namespace pucchsim::api {

/// The inner types may change from release to release, so none crosses this interface, not even as an exception.
template <typename Function>
auto translating_errors(Function function) {
  try {
    return function();
  } catch (const pucchsim::InputError& error) {
    throw InputError(error.what());
  }
}

inline const std::atomic<bool>& flag_or_never(const std::atomic<bool>* flag) {
  static const std::atomic<bool> never;
  return flag != nullptr ? *flag : never;
}

/// With each sequence scaled to mean power 1.
SequenceSet checked_set(const Sequences& sequences, const std::string& name);

/// The source's settings come before those of `options`.
pucchsim::Scenario read_source(const Source& source, ScenarioOptions options = {});

Layout layout_of(const Setup& setup, int user);

Spread published(const pucchsim::Spread& spread);
Result published(const pucchsim::Result& inner, const Json& document);
Observation published(const Setup& setup, int user, ObservedTrials trials);

}  // namespace pucchsim::api
