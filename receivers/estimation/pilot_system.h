#pragma once

#include <memory>

#include "receivers/estimation/smoother.h"

namespace pucchsim {

/// The equations (G + noise I) g = z of LMMSE, for pilots whose powers differ and so make G full. See lmmse.cpp.
class PilotSystem {
 public:
  virtual ~PilotSystem() = default;

  /// As for a Smoother.
  virtual void prepare(const Grid& pilot_powers) = 0;
  /// From z to g in place, as [antenna][time mode][frequency mode]. `gains` is the inverse for flat pilots.
  /// For `energies`, which may be empty, see Smoother::expect_residual_of().
  virtual void solve(const RealLanes& noise_power, ConstElements gains, std::span<const RealLanes> energies,
                     Grid& coefficients) = 0;
};

/// Factors a small G. A large one, which would take cubic time, is left to conjugate gradients.
std::unique_ptr<PilotSystem> pilot_system(const PilotLayout& layout, std::shared_ptr<const PilotModes> modes);

}  // namespace pucchsim
