#pragma once

#include <memory>

#include "dsp/allocation.h"
#include "dsp/grid.h"
#include "dsp/random.h"
#include "transmitters/signal.h"

namespace pucchsim {

/// Makes one user's resource grids, a batch of trials at a time.
class Transmitter {
 public:
  virtual ~Transmitter() = default;

  /// Draws the payloads and fills sent(). `slots` are the numbers, within the frame, of each trial's first slot.
  virtual void transmit(const Draws& draws, const IntLanes& slots, const IntLanes& groups) = 0;

  /// Multiplies a channel (one layer of a grid) by the spectral shaping of the data in the last batch.
  virtual void shape(Rows channel) const = 0;

  const Allocation& allocation() const { return allocation_; }
  /// After shaping, with mean power 1.
  const Grid& sent() const { return sent_; }

 protected:
  explicit Transmitter(Allocation allocation)
      : allocation_(std::move(allocation)), sent_(1, allocation_.symbol_count(), allocation_.subcarriers) {}

  Allocation allocation_;
  Grid sent_;
};

std::unique_ptr<Transmitter> make_transmitter(const Carrier& carrier, const Signal& signal);

/// Each trial's sequence group, before group hopping. `wanted` holds the wanted user's, for `other` and `same`.
IntLanes draw_groups(const Signal& signal, const Draws& draws, const IntLanes& wanted = {});

}  // namespace pucchsim
