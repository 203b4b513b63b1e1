#pragma once

#include <optional>
#include <span>

#include "sequences/sequence_set.h"

namespace pucchsim {

/// Powers in dB stop here, so that a spectral zero gives a number.
inline constexpr double kPowerFloorDb = -100;

/// How far a sequence is from flat, in dB over its mean power.
struct Fluctuation {
  double max_db = 0;  ///< of the mean power of the subcarriers 2i and 2i + 1, as in the spectral-shaping study
  double min_db = 0;
  double variance_db2 = 0;  ///< of the same values, with n - 1
  double weakest_db = 0;    ///< of a single subcarrier
  int zeros = 0;            ///< subcarriers at the floor
};

Fluctuation measure_fluctuation(std::span<const Complex> sequence);

/// The smallest M up to kMaxPskOrder for which every row, turned by a phase of its own, is M-PSK on the subcarriers.
std::optional<int> psk_order(const SequenceSet& set);

/// The PSK order that also holds every cyclic shift exp(j 2 pi m k / length) of the rows.
std::optional<int> psk_order_after_shifts(const SequenceSet& set);

/// The different points of the rows, or of all their cyclic shifts, rounded to 0.001. It stops at 2000 points.
ComplexVector constellation(const SequenceSet& set, bool with_shifts);

}  // namespace pucchsim
