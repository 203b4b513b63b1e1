#pragma once

#include "dsp/allocation.h"
#include "dsp/grid.h"
#include "transmitters/schedule.h"

namespace pucchsim {

/// Makes one user's resource grids, a batch of trials at a time.
class Transmitter {
 public:
  virtual ~Transmitter() = default;

  /// Fills payload() with random bits.
  virtual const Payload& draw_payload(const Draws& draws) = 0;

  /// Fills sent().
  virtual void map(const Payload& payload, const Schedule& schedule) = 0;

  void transmit(const Draws& draws, const Schedule& schedule) { map(draw_payload(draws), schedule); }

  /// What a receiver may know of the signal: a plane for each waveform of the codebook, or else one with the pilots and
  /// zeros elsewhere. Valid until the next call.
  virtual const Grid& references(const Schedule& schedule, bool shaped) = 0;

  /// Only the first plane of those, without shaping.
  virtual ConstElements first_reference(const Schedule& schedule) { return references(schedule, false).plane(0); }

  /// The c_init with which coded bits are scrambled; a receiver knows that too.
  virtual WordLanes scrambling(const Schedule& /*schedule*/) const { return {}; }

  /// Multiplies a channel (the first symbols of one plane of a grid, or all) by the spectral shaping of the data in the
  /// last batch.
  virtual void shape(Elements channel) const = 0;

  const Allocation& allocation() const { return allocation_; }
  const Payload& payload() const { return payload_; }
  /// After shaping, with mean power 1.
  const Grid& sent() const { return sent_; }

 protected:
  Transmitter(Allocation allocation, const Signal& signal)
      : allocation_(std::move(allocation)),
        signal_(signal),
        payload_(signal.payload().size()),
        sent_(1, allocation_.symbol_count(), allocation_.subcarriers) {}

  Allocation allocation_;
  Signal signal_;
  Payload payload_;
  Grid sent_;
};

}  // namespace pucchsim
