// Uncoded data with DMRS in one slot, as CP-OFDM or DFT-s-OFDM (TS 38.211 6.3.1.4).
#include "dsp/fft.h"
#include "sequences/envelope.h"
#include "text/conflict.h"
#include "transmitters/format.h"
#include "transmitters/pusch_dmrs.h"
#include "transmitters/spectral_shaping.h"

namespace pucchsim {
namespace pusch {
namespace {

bool has_only_factors_2_3_5(int number) {
  for (const int factor : {2, 3, 5}) {
    while (number % factor == 0) number /= factor;
  }
  return number == 1;
}

void check(const Signal& signal) {
  require(signal.waveform == Waveform::cp_ofdm || has_only_factors_2_3_5(signal.prbs), "signal.prbs",
          "{} is not allowed: dft-s-ofdm takes a product of 2, 3 and 5 (1, 2, 3, 4, 5, 6, 8, 9, 10, 12, ...)",
          signal.prbs);
  require(signal.dmrs_mapping == DmrsMapping::b || (signal.start_symbol == 0 && signal.symbols >= 4),
          "signal.dmrs_mapping", "a needs start_symbol 0 and at least 4 symbols; here they are {} and {}",
          signal.start_symbol, signal.symbols);
  const SequenceSet& set = *signal.sequences;
  require(signal.root_rule == RootRule::standard || has_zadoff_chu_roots(signal), "signal.root_rule",
          "4q needs the nr-type1 or lte set of length 30 or more, not {}", set.name);
  check_group_hopping(signal);
  require(set.length() == signal.sequence_length(), "signal.sequences",
          "{} has length {}, but a DMRS on {} PRB and comb {} needs length {}", set.name, set.length(), signal.prbs,
          signal.comb, signal.sequence_length());
}

std::vector<std::string> notes(const Signal& signal) {
  std::vector<std::string> found = type2_notes(signal);
  if (signal.waveform == Waveform::cp_ofdm && signal.modulation == Modulation::pi2bpsk) {
    found.emplace_back("NR has no pi/2-BPSK with CP-OFDM, only with signal.waveform: dft-s-ofdm");
  }
  return found;
}

PayloadLayout payload(const Signal& signal) {
  const int data_symbols = signal.symbols - static_cast<int>(dmrs_symbols(signal).size());
  return {data_symbols * kSubcarriersPerPrb * signal.prbs * bits_per_symbol(signal.modulation), false, false};
}

class DataTransmitter : public Transmitter {
 public:
  DataTransmitter(const Carrier& carrier, const Signal& signal)
      : Transmitter(pusch_allocation(carrier, signal), signal), dmrs_(carrier, signal), pilots_(sent_) {
    const double unitary = allocation_.transform_precoded ? 1 / std::sqrt(allocation_.subcarriers) : 1;
    for (const double gain : fdss_window(allocation_.subcarriers, signal.fdss)) {
      data_gains_.push_back(gain * unitary);
    }
  }

  const Payload& draw_payload(const Draws& draws) override {
    RandomStream random(draws, Purpose::payload);
    draw_bits(signal_.modulation, random, allocation_.data_symbol_count() * allocation_.subcarriers, payload_);
    return payload_;
  }

  void map(const Payload& payload, const Schedule& schedule) override {
    int data_symbol = 0;
    int position = 0;
    for (int l = 0; l < allocation_.symbol_count(); ++l) {
      const Rows out = sent_.at(0, l);
      if (!allocation_.symbols[l].has_data) {
        map_dmrs(position++, schedule, signal_.fdss_on == ShapedSymbols::all, out);
        continue;
      }
      modulate(signal_.modulation, payload, out, data_symbol++ * out.size());
      if (allocation_.transform_precoded) fft(out, out, FftDirection::forward);
      if (allocation_.transform_precoded || signal_.fdss > 0) simd::weigh(out, data_gains_, out);
    }
  }

  const Grid& references(const Schedule& schedule, bool shaped) override {
    for (int l = 0, position = 0; l < allocation_.symbol_count(); ++l) {
      if (!allocation_.symbols[l].has_pilots) continue;
      map_dmrs(position++, schedule, shaped && signal_.fdss_on == ShapedSymbols::all, pilots_.at(0, l));
    }
    return pilots_;
  }

  void shape(Rows channel) const override { shaping_.apply(channel); }

 private:
  /// The other comb of `out` is empty from the start.
  void map_dmrs(int position, const Schedule& schedule, bool shaped, Rows out) {
    const float boost = std::sqrt(allocation_.pilot_power);
    const ConstRows sequence = dmrs_.sequences(position, schedule);
    for (size_t n = 0; n < sequence.size(); ++n) out[allocation_.pilot_subcarrier(n)] = sequence[n] * boost;
    if (shaped) shaping_.apply(out);
  }

  DmrsSequences dmrs_;
  SpectralShaping shaping_{allocation_.subcarriers, signal_.fdss};
  std::vector<float> data_gains_;  ///< the window, and the scale of the DFT
  Grid pilots_;
};

}  // namespace
}  // namespace pusch

Format pusch_format() {
  Format format;
  format.name = "pusch";
  format.keys = {"signal.prbs",        "signal.modulation",   "signal.waveform",        "signal.comb",
                 "signal.comb_offset", "signal.dmrs_mapping", "signal.dmrs_additional", "signal.root_rule",
                 "signal.fdss_on"};
  format.defaults = {{"receiver.type", "coherent"}};
  format.least_symbols = 2;
  format.payload = pusch::payload;
  format.sequence_length = [](const Signal& signal) { return kSubcarriersPerPrb * signal.prbs / signal.comb; };
  format.identities = dmrs_identities;
  format.check = pusch::check;
  format.notes = pusch::notes;
  format.allocation = pusch_allocation;
  format.codebook = [](const Signal&) { return Codebook(); };
  format.transmitter = [](const Carrier& carrier, const Signal& signal) -> std::unique_ptr<Transmitter> {
    return std::make_unique<pusch::DataTransmitter>(carrier, signal);
  };
  return format;
}

}  // namespace pucchsim
