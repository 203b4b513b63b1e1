// PUCCH format 4, TS 38.211 6.3.2.6: DFT-s-OFDM on one PRB, which 2 or 4 users share by block-wise spreading.
#include "text/conflict.h"
#include "transmitters/dmrs_sets.h"
#include "transmitters/formats/coded_uci.h"

namespace pucchsim {
namespace pucch4 {
namespace {

/// m0 of each cover, Table 6.4.1.3.3.1-1.
int initial_shift(const Signal& signal) {
  constexpr int kShifts[] = {0, 6, 3, 9};
  return kShifts[signal.occ];
}

int coded_bits(const Signal& signal) {
  return kSubcarriersPerPrb / signal.occ_length * coded_uci::precoded_data_symbols(signal) *
         bits_per_symbol(signal.modulation);
}

void check(const Signal& signal) {
  require(signal.occ < signal.occ_length, "signal.occ", "{} is not allowed with occ_length {}. Allowed: 0 to {}",
          signal.occ, signal.occ_length, signal.occ_length - 1);
  check_group_hopping(signal);
  coded_uci::check(signal, coded_bits(signal), "more signal.symbols, signal.occ_length: 2, or pucch3");
}

/// Cover n of Tables 6.3.2.6.3-1 and -2 is exp(-j 2 pi n m / length), whose spectrum lies on the comb -n.
Allocation allocation(const Carrier& carrier, const Signal& signal) {
  Allocation placed = coded_uci::precoded_allocation(carrier, signal);
  placed.spreading = signal.occ_length;
  placed.data_comb = (signal.occ_length - signal.occ) % signal.occ_length;
  return placed;
}

}  // namespace
}  // namespace pucch4

Format pucch4_format() {
  Format format = coded_uci::common_format();
  format.name = "pucch4";
  format.keys.insert(format.keys.end(),
                     {"signal.modulation", "signal.dmrs_additional", "signal.occ", "signal.occ_length"});
  format.defaults.insert({{"signal.bits", "22"}, {"signal.dmrs_additional", "0"}});
  format.least_symbols = 4;
  format.payload = [](const Signal& signal) {
    return PayloadLayout{.bits = signal.bits, .coded_bits = pucch4::coded_bits(signal)};
  };
  format.check = pucch4::check;
  format.allocation = pucch4::allocation;
  format.transmitter = [](const Carrier& carrier, const Signal& signal) {
    const Allocation placed = pucch4::allocation(carrier, signal);
    return data_transmitter(placed, signal, pucch4::initial_shift(signal));
  };
  return format;
}

}  // namespace pucchsim
