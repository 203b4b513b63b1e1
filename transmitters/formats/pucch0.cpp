// PUCCH format 0, TS 38.211 6.3.2.3: the payload selects a cyclic shift of the sequence, or another sequence.
#include <numeric>

#include "text/conflict.h"
#include "transmitters/formats/short_uci.h"

namespace pucchsim {
namespace pucch0 {
namespace {

/// m_cs, TS 38.213 9.2.3 to 9.2.5.
int message_shift(int bits, const short_uci::Message& message) {
  constexpr int kGrayShifts[] = {0, 3, 9, 6};
  if (bits == 2) return kGrayShifts[message.harq] + (message.sr ? 1 : 0);
  if (bits == 1) return 6 * message.harq + (message.sr ? 3 : 0);
  return 0;
}

void check(const Signal& signal) {
  short_uci::check(signal);
  require(signal.selection == Selection::cyclic_shift || !signal.payload().has_sr, "signal.sr",
          "selection: sequence carries HARQ bits only. Allowed: none");
}

Codebook codebook(const Signal& signal) {
  const bool shifts = signal.selection == Selection::cyclic_shift;
  Codebook book{.shifts_flat_sequence = shifts && is_flat(*signal.sequences)};
  for (const short_uci::Message& message : short_uci::messages(signal)) {
    book.hypotheses.push_back({message.payload, book.size(), 1, shifts ? message_shift(signal.bits, message) : 0});
  }
  return book;
}

/// The pilots are the subcarriers on which all hypotheses agree. Selection by sequence has none.
Allocation allocation(const Carrier& carrier, const Signal& signal) {
  Allocation placed = placement(carrier, signal);
  int common_shift = 12;
  for (const Hypothesis& hypothesis : codebook(signal).hypotheses) {
    common_shift = std::gcd(common_shift, hypothesis.cyclic_shift);
  }
  placed.pilot_spacing = 12 / common_shift;
  for (Allocation::Symbol& symbol : placed.symbols) {
    symbol.has_pilots = signal.selection == Selection::cyclic_shift;
    symbol.has_data = true;
  }
  return placed;
}

std::unique_ptr<Transmitter> transmitter(const Carrier& carrier, const Signal& signal) {
  return short_uci::transmitter(carrier, signal, {ComplexVector(signal.symbols * signal.slots, 1)});
}

}  // namespace
}  // namespace pucch0

Format pucch0_format() {
  Format format = short_uci::common_format();
  format.name = "pucch0";
  format.keys.emplace_back("signal.selection");
  format.defaults = {{"signal.symbols", "1"}};
  format.most_symbols = 2;
  format.check = pucch0::check;
  format.allocation = pucch0::allocation;
  format.codebook = pucch0::codebook;
  format.transmitter = pucch0::transmitter;
  return format;
}

}  // namespace pucchsim
