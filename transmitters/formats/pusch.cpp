// A transport block, or uncoded data, with DMRS in one slot, as CP-OFDM or DFT-s-OFDM (TS 38.211 6.3.1.4).
#include "text/conflict.h"
#include "transmitters/data_transmitter.h"
#include "transmitters/placement.h"
#include "transmitters/pusch_dmrs.h"
#include "transmitters/transport.h"

namespace pucchsim {
namespace pusch {
namespace {

int data_elements_per_prb(const Signal& signal) {
  const int beside_pilots = signal.comb == 1 ? 0 : 12 - 12 * signal.cdm_groups / dmrs_pattern(signal.dmrs_type).groups;
  const int pilot_symbols = static_cast<int>(dmrs_symbols(signal).size());
  return (signal.symbols - pilot_symbols) * kSubcarriersPerPrb + pilot_symbols * beside_pilots;
}

void check(const Signal& signal) {
  if (signal.waveform == Waveform::dft_s_ofdm) check_dft_size(signal);
  check_pusch_dmrs(signal);
  require(data_elements_per_prb(signal) > 0, "signal.symbols", "the DMRS fills all {}; give more", signal.symbols);
  if (signal.has_transport_block()) check_transport(signal, data_elements_per_prb(signal));
  require(signal.fdss_on == ShapedSymbols::all || signal.cdm_groups == dmrs_pattern(signal.dmrs_type).groups,
          "signal.fdss_on", "data shares its symbols with the DMRS here, so both are shaped. Allowed: all");
  require(signal.n_scid == 0 || dmrs_identities(signal) == kDmrsIdentities, "signal.n_scid",
          "{} has no scrambling identities to choose from; nr-gold and nr-type2 have", signal.sequences->name);
  const SequenceSet& set = *signal.sequences;
  require(signal.root_rule == RootRule::standard || has_zadoff_chu_roots(signal), "signal.root_rule",
          "4q needs the nr-type1 or lte set of length 30 or more, not {}", set.name);
  check_group_hopping(signal);
  require(set.length() == signal.sequence_length(), "signal.sequences",
          "{} has length {}, but a DMRS on {} PRB and {} needs length {}", set.name, set.length(), signal.prbs,
          signal.dmrs_type == 2 ? "of dmrs_type 2" : fmt::format("comb {}", signal.comb), signal.sequence_length());
}

std::vector<std::string> notes(const Signal& signal) {
  std::vector<std::string> found = type2_notes(signal);
  if (signal.waveform == Waveform::cp_ofdm && signal.modulation == Modulation::pi2bpsk) {
    found.emplace_back("NR has no pi/2-BPSK with CP-OFDM, only with signal.waveform: dft-s-ofdm");
  }
  if (port_of(signal).flips_in_frequency && !takes_cyclic_shifts(*signal.sequences)) {
    found.emplace_back("NR has only the even ports for a pi/2-BPSK DMRS; it tells users on one port apart by n_scid");
  }
  if (signal.c_init == CInitRule::rel16 && !has_gold_sequence(signal)) {
    found.push_back(fmt::format("signal.c_init does nothing to {}, which is no Gold sequence", signal.sequences->name));
  }
  return found;
}

PayloadLayout payload(const Signal& signal) {
  const int elements = data_elements_per_prb(signal);
  if (signal.has_transport_block()) return transport_layout(signal, elements);
  return {elements * (signal.prbs - 2 * signal.extension_prbs) * bits_per_symbol(signal.modulation), false, false};
}

}  // namespace
}  // namespace pusch

Format pusch_format() {
  Format format;
  format.name = "pusch";
  format.content = Content::data;
  format.keys = {"signal.prbs",
                 "signal.modulation",
                 "signal.waveform",
                 "signal.comb",
                 "signal.comb_offset",
                 "signal.dmrs_mapping",
                 "signal.dmrs_additional",
                 "signal.root_rule",
                 "signal.fdss_on",
                 "signal.mcs",
                 "signal.code_rate",
                 "signal.dmrs_type",
                 "signal.dmrs_length",
                 "signal.dmrs_position",
                 "signal.port",
                 "signal.cdm_groups",
                 "signal.c_init",
                 "signal.n_id1",
                 "signal.n_scid",
                 "signal.dmrs_power_db",
                 "signal.extension_prbs"};
  format.defaults = {{"receiver.type", "coherent"}};
  format.payload = pusch::payload;
  format.sequence_length = [](const Signal& signal) {
    return kSubcarriersPerPrb * signal.prbs / (signal.dmrs_type == 2 ? 3 : signal.comb);
  };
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
