#pragma once

#include "sim/results/result.h"
#include "sim/studies/papr/trial_runner.h"

/// How far each curve reaches, with the largest power that it may send and the SNR that it needs.
namespace pucchsim {

/// The curves before any trial, each to be judged by the metric of that name, or without one by its usual metric. Adds
/// the warnings on their transmitters. The scenario must have been read with ScenarioOptions::covers.
RunState coverage_run(Scenario& scenario, const std::string& metric);

/// Gives each curve of such a run its coverage, and returns the content of result.json, with the verdict. A result that
/// is partial, or that an interruption makes so, gets neither.
Json add_coverage(Result& result, const Scenario& scenario, const RunState& state, ThreadPool& pool,
                  const Monitor& monitor);

}  // namespace pucchsim
