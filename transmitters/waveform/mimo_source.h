#pragma once

#include "transmitters/waveform/precoding.h"
#include "transmitters/waveform/source.h"

namespace pucchsim {

/// CP-OFDM with one layer on each port. The reference signal takes the symbols of the signal's DMRS. Beside a DMRS the
/// unused CDM groups stay empty; beside the CSI-RS, data fills the other four subcarriers of each PRB.
class MimoSource : public WaveformSource {
 public:
  MimoSource(const Carrier& carrier, const Signal& signal, const Mimo& mimo, uint64_t seed);

  const Occasion& occasion(uint64_t trial) override;

 private:
  std::array<int, 2> draw_identities(StreamEngine& engine) const;
  void put_data(int l, const ComplexMatrix& precoder, RandomStream& payload);
  void put_reference(int l, const ComplexMatrix& precoder, int slot, const std::array<int, 2>& ids);

  Carrier carrier_;
  Modulation modulation_;
  Mimo mimo_;
  uint64_t seed_;
  PortPattern pattern_;
  std::vector<Port> ports_;
  Occasion occasion_;
};

}  // namespace pucchsim
