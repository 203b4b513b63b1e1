#pragma once

#include "transmitters/pusch_dmrs.h"
#include "transmitters/transmitter.h"

namespace pucchsim {

/// Uncoded data with DMRS, as CP-OFDM or DFT-s-OFDM (TS 38.211 6.3.1.4).
class PuschTransmitter : public Transmitter {
 public:
  PuschTransmitter(const Carrier& carrier, const Signal& signal);

  void transmit(const Draws& draws, const IntLanes& slots, const IntLanes& groups) override;
  void shape(Rows channel) const override;

  /// The modulation symbols of the last batch, a row for each data symbol.
  const Grid& data() const { return data_; }
  /// Its DMRS before shaping, with zeros everywhere else: what a receiver may know.
  const Grid& pilots() const { return pilots_; }

 private:
  Signal signal_;
  DmrsSequences dmrs_;
  std::vector<float> window_;
  std::vector<float> data_gains_;  ///< the window, and the scale of the DFT
  Grid data_;
  Grid pilots_;
};

}  // namespace pucchsim
