#include "transmitters/waveform/source.h"

#include "transmitters/format.h"
#include "transmitters/waveform/mimo_source.h"

namespace pucchsim {
namespace {

/// Hands out the link's batches one trial at a time.
class LinkSource : public WaveformSource {
 public:
  LinkSource(const Carrier& carrier, const Signal& signal, uint64_t seed)
      : signal_(signal),
        seed_(seed),
        transmitter_(signal.format->transmitter(carrier, signal)),
        occasion_{empty_burst(transmitter_->allocation())} {
    for (OfdmSymbol& symbol : occasion_.front()) {
      symbol.is_shaped = !symbol.is_reference || signal.fdss_on == ShapedSymbols::all;
    }
  }

  const Occasion& occasion(uint64_t trial) override {
    const Allocation& allocation = transmitter_->allocation();
    if (batch_ != trial / kLanes) {
      const Draws draws{seed_, batch_.emplace(trial / kLanes)};
      transmitter_->transmit(draws, draw_schedule(allocation.carrier, signal_, draws));
    }
    for (int l = 0; l < allocation.symbol_count(); ++l) {
      std::ranges::transform(transmitter_->sent().at(0, l), occasion_.front()[l].elements.begin(),
                             [&](const ComplexLanes& element) { return element.at(trial % kLanes); });
    }
    return occasion_;
  }

 private:
  Signal signal_;
  uint64_t seed_;
  std::unique_ptr<Transmitter> transmitter_;
  std::optional<uint64_t> batch_;
  Occasion occasion_;
};

}  // namespace

std::unique_ptr<WaveformSource> make_source(const Carrier& carrier, const Signal& signal, const Mimo& mimo,
                                            uint64_t seed) {
  if (mimo.is_used()) return std::make_unique<MimoSource>(carrier, signal, mimo, seed);
  return std::make_unique<LinkSource>(carrier, signal, seed);
}

Burst empty_burst(const Allocation& allocation) {
  Burst burst;
  for (const Allocation::Symbol& placed : allocation.symbols) {
    OfdmSymbol& symbol = burst.emplace_back(OfdmSymbol{.time = placed.time,
                                                       .first_subcarrier = placed.first_subcarrier,
                                                       .is_reference = !placed.has_data,
                                                       .elements = ComplexVector(allocation.subcarriers)});
    for (int k = 0; k < allocation.subcarriers; ++k) {
      if (allocation.is_data(placed, k) || allocation.is_pilot_subcarrier(k) || !placed.has_pilots)
        symbol.counted.push_back(k);
    }
  }
  return burst;
}

}  // namespace pucchsim
