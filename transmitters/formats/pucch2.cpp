// PUCCH format 2, TS 38.211 6.3.2.5 and 6.4.1.3.2: CP-OFDM, with a pilot on every third subcarrier.
#include "text/conflict.h"
#include "transmitters/formats/coded_uci.h"
#include "transmitters/placement.h"

namespace pucchsim {
namespace pucch2 {
namespace {

constexpr int kPilotSpacing = 3;

int coded_bits(const Signal& signal) {
  return 16 * signal.symbols * signal.prbs;
}

void check(const Signal& signal) {
  require(signal.prbs <= 16, "signal.prbs", "{} is not allowed for pucch2. Allowed: 1 to 16", signal.prbs);
  require(signal.group_hopping == GroupHopping::neither, "signal.group_hopping",
          "the DMRS of pucch2 has no groups to hop. Allowed: neither");
  coded_uci::check(signal, coded_bits(signal), "more signal.prbs or signal.symbols, or pucch3");
}

Allocation allocation(const Carrier& carrier, const Signal& signal) {
  Allocation placed = placement(carrier, signal);
  placed.pilot_offset = 1;
  placed.pilot_spacing = kPilotSpacing;
  for (Allocation::Symbol& symbol : placed.symbols) symbol.has_pilots = symbol.has_data = true;
  return placed;
}

}  // namespace
}  // namespace pucch2

Format pucch2_format() {
  Format format = coded_uci::common_format();
  format.name = "pucch2";
  format.keys.emplace_back("signal.prbs");
  format.defaults.insert({{"signal.symbols", "1"}, {"signal.bits", "4"}, {"signal.sequences", "nr-gold"}});
  format.most_symbols = 2;
  format.identities = [](const Signal&) { return 1 << 16; };
  format.payload = [](const Signal& signal) {
    return PayloadLayout{.bits = signal.bits, .coded_bits = pucch2::coded_bits(signal)};
  };
  format.sequence_length = [](const Signal& signal) {
    return kSubcarriersPerPrb / pucch2::kPilotSpacing * signal.prbs;
  };
  format.check = pucch2::check;
  format.allocation = pucch2::allocation;
  format.transmitter = [](const Carrier& carrier, const Signal& signal) {
    return data_transmitter(pucch2::allocation(carrier, signal), signal);
  };
  return format;
}

}  // namespace pucchsim
