#pragma once

#include "sim/scenario/assignment.h"
#include "sim/scenario/scenario.h"

namespace pucchsim {

/// One case, or one value of a sweep.
struct Variant {
  std::string label;
  Json value;  ///< as it is stored
  Layer layer;
};

struct Axis {
  std::string path;
  Place place;
  std::vector<Variant> variants;
};

/// A scenario as it was written: every value is checked, but not yet against the others.
struct Plan {
  Layer base;
  std::vector<Layer> flags;  ///< one for each --set
  std::vector<Variant> cases;
  std::vector<Axis> sweep;

  size_t curve_count() const;
  /// The case, if there are any, and the value of each axis. The last axis changes fastest.
  std::vector<const Variant*> variants_of(size_t curve) const;
};

Plan read_plan(const Node& root, const ScenarioOptions& options);

}  // namespace pucchsim
