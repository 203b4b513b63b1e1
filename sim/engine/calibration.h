#pragma once

#include "sim/engine/run_state.h"

/// Sets the DTX thresholds: in closed form, or by running the link with each user in DTX.
///
/// A calibration is a curve that the engine runs like any other, in stages of growing length. The first counts every
/// trial, and each later one only those above a floor that the last has found to lie safely under the threshold. In its
/// Method, `value` is the present floor and `ladder` has the floors of the stages after the first.
namespace pucchsim {

/// Gives the curves that have a closed form their thresholds, and lists a calibration for the others. Where
/// their trials call for less than its full length, Method::calibration_trials of the curves has that too.
void plan_calibrations(RunState& state);

/// The trials of all stages.
uint64_t calibration_trials(const CurveState& calibration);

/// Sets the stopping rule to the end of the present stage; if that is over, begins the next. False when all are done.
bool prepare_stage(CurveState& calibration);

/// Hands the thresholds of the finished calibrations to their curves, and drops the calibrations.
void apply_calibrations(RunState& state);

}  // namespace pucchsim
