// PUCCH format 3, TS 38.211 6.3.2.6: DFT-s-OFDM on up to 16 PRBs.
#include "text/conflict.h"
#include "transmitters/dmrs_sets.h"
#include "transmitters/formats/coded_uci.h"
#include "transmitters/placement.h"

namespace pucchsim {
namespace pucch3 {
namespace {

int coded_bits(const Signal& signal) {
  return kSubcarriersPerPrb * (signal.prbs - 2 * signal.extension_prbs) * coded_uci::precoded_data_symbols(signal) *
         bits_per_symbol(signal.modulation);
}

void check(const Signal& signal) {
  constexpr std::array kWidths = {1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16};
  require(signal.prbs <= 16 && (signal.extension_prbs > 0 || std::ranges::count(kWidths, signal.prbs) > 0),
          "signal.prbs", "{} is not allowed for pucch3. Allowed: 1 to 6, 8, 9, 10, 12, 15, 16", signal.prbs);
  check_dft_size(signal);
  check_group_hopping(signal);
  coded_uci::check(signal, coded_bits(signal), "more signal.prbs or signal.symbols");
}

}  // namespace
}  // namespace pucch3

Format pucch3_format() {
  Format format = coded_uci::common_format();
  format.name = "pucch3";
  format.keys.insert(format.keys.end(),
                     {"signal.prbs", "signal.modulation", "signal.dmrs_additional", "signal.extension_prbs"});
  format.defaults.insert({{"signal.bits", "16"}, {"signal.dmrs_additional", "0"}});
  format.least_symbols = 4;
  format.payload = [](const Signal& signal) {
    return PayloadLayout{.bits = signal.bits, .coded_bits = pucch3::coded_bits(signal)};
  };
  format.check = pucch3::check;
  format.allocation = coded_uci::precoded_allocation;
  format.transmitter = [](const Carrier& carrier, const Signal& signal) {
    const Allocation placed = coded_uci::precoded_allocation(carrier, signal);
    return data_transmitter(placed, signal, 0);
  };
  return format;
}

}  // namespace pucchsim
