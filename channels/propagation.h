#pragma once

#include <memory>

#include "channels/fading.h"

namespace pucchsim {

enum class Domain { frequency, time };

/// One OFDM symbol of a user: its own, or a neighbour of its occasion.
struct SentSymbol {
  int time = 0;
  int first_subcarrier = 0;
  ConstElements values;
};

/// Carries one user's symbols through its channel to the elements that the receiver looks at.
class Propagation {
 public:
  virtual ~Propagation() = default;

  /// received = before + what arrives in the last draw of `fading`. `before` may be `received`, or null for zeros.
  /// If `response` is given, it gets the gain from each of the user's elements to itself; the user must then be the
  /// one that the receiver looks at.
  virtual void propagate(Fading& fading, std::span<const SentSymbol> symbols, const IntLanes& slots, const Grid* before,
                         Grid& received, Grid* response) = 0;

 protected:
  static void start_from(const Grid* before, Grid& received) {
    if (before == nullptr) return clear(received.all());
    if (before != &received) copy(before->all(), received.all());
  }
};

/// The per-subcarrier model, y = h x. `symbols` must begin with those of `sent`, as rows of one grid; neighbours play
/// no part.
std::unique_ptr<Propagation> frequency_domain(const Allocation& sent, const Allocation& observed);

/// OFDM in continuous time, with the leakage between symbols and subcarriers.
std::unique_ptr<Propagation> time_domain(const Fading& fading, const Allocation& sent, const Allocation& observed,
                                         int antennas);

}  // namespace pucchsim
