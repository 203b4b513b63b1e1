#pragma once

#include "receivers/coherent_front_end.h"
#include "receivers/whitener.h"

namespace pucchsim {

/// The PUSCH receiver: channel estimation, MRC or IRC, and MMSE equalisation.
class Equaliser {
 public:
  Equaliser(const Briefing& briefing, bool transform_precoded);

  /// Takes the batch's DMRS, which stays valid until the next call.
  void prepare(const Grid& pilots) { front_end_.prepare(pilots); }

  /// Unbiased estimates of the modulation symbols, a row for each data symbol. Valid until the next call.
  const Grid& equalise(const Reception& reception);

  const Grid& channel_estimate() const { return front_end_.channel_estimate(); }

 private:
  const Grid& reject_interference(const Grid& received, Grid& estimate);
  void equalise_symbol(const Grid& received, const Grid& estimate, int symbol, const RealLanes& noise_power, Rows out);

  Receiver receiver_;
  Allocation allocation_;
  bool transform_precoded_;
  bool measures_noise_;
  CoherentFrontEnd front_end_;
  Whitener whitener_;

  Grid whitened_;
  RowBuffer gains_;
  Grid symbols_;
};

}  // namespace pucchsim
