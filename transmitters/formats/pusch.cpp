// Uncoded data with DMRS in one slot, as CP-OFDM or DFT-s-OFDM (TS 38.211 6.3.1.4).
#include "text/conflict.h"
#include "transmitters/data_transmitter.h"
#include "transmitters/pusch_dmrs.h"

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

}  // namespace
}  // namespace pusch

Format pusch_format() {
  Format format;
  format.name = "pusch";
  format.content = Content::uncoded_data;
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
  format.transmitter = [](const Carrier& carrier, const Signal& signal) {
    return data_transmitter(pusch_allocation(carrier, signal), signal);
  };
  return format;
}

}  // namespace pucchsim
