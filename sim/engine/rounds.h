#pragma once

#include "sim/engine/run_state.h"

/// The planning of work. It depends on the counts alone, so every rank comes to the same plan.
namespace pucchsim {

/// Curves are worked on side by side until they have this many resource elements.
inline constexpr double kMostOpenElements = 1e5;

struct Task {
  size_t curve = 0;
  Trials trials;
};

struct Round {
  std::vector<Task> tasks;
  double cost = 0;
};

/// Takes tasks from the unfinished curves in turn, until they cost `budget` and every worker has the same number.
/// There are none when all curves are finished.
Round plan_round(const std::vector<CurveState>& curves, double budget, size_t workers);

/// Adds a task's tallies, of which there are none if it was cancelled. A point takes one only if it has not stopped,
/// and has every trial before it.
void merge(const Task& task, const std::vector<Tally>& tallies, CurveState& curve);

}  // namespace pucchsim
