#include "transmitters/pucch_format.h"

#include <numeric>

namespace pucchsim {
namespace {

/// TS 38.211 5.1.2 and 5.1.3. A lone SR is sent as the bit 0.
Complex format1_symbol(int bits, int harq) {
  const int first = bits == 2 ? harq >> 1 : harq;
  return Complex(1 - 2 * first, 1 - 2 * (harq & 1)) / std::numbers::sqrt2;
}

int common_subcarrier_spacing(const Signal& signal) {
  int divisor = 12;
  for (const Uci& message : uci_messages(signal)) divisor = std::gcd(divisor, message_shift(signal.bits, message));
  return 12 / divisor;
}

}  // namespace

std::vector<Uci> uci_messages(const Signal& signal) {
  if (signal.bits == 0) return {{0, true}};  // a lone negative SR is silence
  std::vector<Uci> messages;
  for (const bool sr : {false, true}) {
    if (sr && signal.sr == SchedulingRequest::none) break;
    for (int harq = 0; harq < 1 << signal.bits; ++harq) messages.push_back({harq, sr});
  }
  return messages;
}

Hypotheses uci_hypotheses(const Signal& signal) {
  Hypotheses hypotheses;
  for (const Uci& message : uci_messages(signal)) {
    hypotheses.push_back(signal.type == SignalType::pucch0 ? Hypothesis{static_cast<int>(hypotheses.size()), 1}
                                                           : Hypothesis{0, format1_symbol(signal.bits, message.harq)});
  }
  return hypotheses;
}

int message_shift(int bits, Uci message) {
  constexpr int kGrayShifts[] = {0, 3, 9, 6};
  if (bits == 2) return kGrayShifts[message.harq] + (message.sr ? 1 : 0);
  if (bits == 1) return 6 * message.harq + (message.sr ? 3 : 0);
  return 0;
}

Allocation pucch_allocation(const Carrier& carrier, const Signal& signal) {
  Allocation allocation{.carrier = carrier, .flat_pilots = is_flat(*signal.sequences)};
  const bool format0 = signal.type == SignalType::pucch0;
  const bool shifts = signal.selection == Selection::cyclic_shift;
  if (format0 && shifts) allocation.pilot_spacing = common_subcarrier_spacing(signal);
  const int second_hop_start = signal.hopping == Hopping::intra_slot ? signal.symbols / 2 : signal.symbols;
  for (int slot = 0; slot < signal.slots; ++slot) {
    for (int l = 0; l < signal.symbols; ++l) {
      if (l == 0 || l == second_hop_start) allocation.hops.push_back({allocation.symbol_count(), 0});
      ++allocation.hops.back().count;
      const bool hopped = l >= second_hop_start || (signal.hopping == Hopping::inter_slot && slot % 2 == 1);
      allocation.symbols.push_back({.time = kSymbolsPerSlot * slot + signal.start_symbol + l,
                                    .first_subcarrier = kSubcarriersPerPrb * (hopped ? signal.second_prb : signal.prb),
                                    .has_pilots = format0 ? shifts : l % 2 == 0,
                                    .has_data = format0 || l % 2 == 1});
    }
  }
  return allocation;
}

Complex cover_code(int length, int index, int m) {
  if (length == 4) return ((index & m) == 1 || (index & m) == 2) ? -1 : 1;  // Walsh codes; the others are DFT rows
  return phasor(static_cast<double>(index * m) / length);
}

int cover_count(const Signal& signal) {
  return signal.hopping == Hopping::intra_slot ? signal.symbols / 4 : signal.symbols / 2;
}

}  // namespace pucchsim
