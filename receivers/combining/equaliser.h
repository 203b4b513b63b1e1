#pragma once

#include "receivers/front_end.h"
#include "receivers/combining/whitening.h"

namespace pucchsim {

/// The coherent receiver of uncoded data: channel estimation, MRC or IRC, MMSE equalisation and hard decisions.
class Equaliser : public Receiver {
 public:
  explicit Equaliser(const ReceiverConfig& config);

  void prepare(const Grid& pilots) override { front_end_.prepare(pilots); }
  const Decision& receive(const Observation& observation) override;
  bool reads_data_in_stretches() const override { return !irc_ && !front_end_.aligns(); }
  const Grid* channel_estimate() const override { return &front_end_.channel_estimate(); }

 private:
  void equalise_symbol(const Observation& received, const Grid& estimate, int symbol, const RealLanes& noise_power,
                       Rows out);

  ReceiverSettings settings_;
  Allocation allocation_;
  CoherentFrontEnd front_end_;
  std::optional<PilotIrc> irc_;

  Grid whitened_;  ///< after IRC, with noise of power 1
  Grid whitened_estimate_;
  RowBuffer stretch_;
  RowBuffer gains_;
  RowBuffer symbols_;  ///< unbiased estimates, of one OFDM symbol
};

}  // namespace pucchsim
