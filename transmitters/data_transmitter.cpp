#include "transmitters/data_transmitter.h"

#include "coding/scrambling.h"
#include "coding/transport_block.h"
#include "coding/uci_code.h"
#include "dsp/data_mapping.h"
#include "transmitters/dmrs_generator.h"
#include "transmitters/spectral_shaping.h"

namespace pucchsim {
namespace {

class DataTransmitter : public Transmitter {
 public:
  DataTransmitter(const Allocation& allocation, const Signal& signal, std::optional<int> initial_shift)
      : Transmitter(allocation, signal),
        layout_(signal.payload()),
        mapping_(allocation),
        dmrs_(allocation, signal, initial_shift),
        pilots_(sent_) {
    if (layout_.is_coded_uci()) uci_.emplace(layout_.bits, layout_.coded_bits);
    if (layout_.is_transport_block()) transport_.emplace(transport_format(layout_, signal.modulation));
  }

  const Payload& draw_payload(const Draws& draws) override {
    RandomStream random(draws, Purpose::payload);
    if (!layout_.is_coded()) draw_bits(signal_.modulation, random, mapping_.size(), payload_);
    for (int first = 0; layout_.is_coded() && first < layout_.bits; first += 32) {
      const WordLanes words = random.words();
      const uint32_t used = ~0U >> std::max(first + 32 - layout_.bits, 0);
      payload_.words[first / 32] = each_lane([&](int i) { return words[i] & used; });
    }
    return payload_;
  }

  WordLanes scrambling(const Schedule& schedule) const override {
    return each_lane([&](int i) -> uint32_t {
      return (signal_.rnti << 15) + signal_.data_id.value_or(schedule.n_ids[i] % kIdentities);
    });
  }

  void map(const Payload& payload, const Schedule& schedule) override {
    if (uci_) uci_->encode(payload, coded_);
    if (transport_) {
      transport_->encode(payload);
      transport_->rate_match(schedule.rv, coded_);
    }
    if (layout_.is_coded()) scramble(scrambling(schedule), layout_.coded_bits, coded_);
    mapping_.map(layout_.is_coded() ? coded_ : payload, sent_.all());
    map_dmrs(schedule, sent_);
    shape_symbols(sent_);
  }

  const Grid& references(const Schedule& schedule, bool shaped) override {
    map_dmrs(schedule, pilots_);
    if (shaped) shape_symbols(pilots_);
    return pilots_;
  }

  void shape(Elements channel) const override { shaping_.apply(channel); }

 private:
  /// Elements that carry nothing are empty from the start.
  PUCCHSIM_WIDE void map_dmrs(const Schedule& schedule, Grid& grid) {
    const float boost = std::sqrt(allocation_.pilot_power);
    for (int l = 0; l < allocation_.symbol_count(); ++l) {
      if (!allocation_.symbols[l].has_pilots) continue;
      const ConstElements pilots = dmrs_.pilots(l, schedule);
      for (int p = 0; p < pilots.size(); ++p) grid.at(0, l)[allocation_.pilot_subcarrier(p)] = pilots[p] * boost;
    }
  }

  void shape_symbols(Grid& grid) const {
    for (int l = 0; l < allocation_.symbol_count(); ++l)
      (allocation_.symbols[l].has_data ? shaping_ : dmrs_shaping_).apply(grid.at(0, l));
  }

  PayloadLayout layout_;
  std::optional<UciEncoder> uci_;
  std::optional<TransportEncoder> transport_;
  DataMapping mapping_;
  DmrsGenerator dmrs_;
  SpectralShaping shaping_{allocation_, signal_, true};
  SpectralShaping dmrs_shaping_{allocation_, signal_, false};

  Payload coded_{layout_.coded_bits};
  Grid pilots_;
};

}  // namespace

std::unique_ptr<Transmitter> data_transmitter(const Allocation& allocation, const Signal& signal,
                                              std::optional<int> initial_shift) {
  return std::make_unique<DataTransmitter>(allocation, signal, initial_shift);
}

}  // namespace pucchsim
