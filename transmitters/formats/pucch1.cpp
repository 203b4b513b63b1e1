// PUCCH format 1, TS 38.211 6.3.2.4 and 6.4.1.3.1: DMRS and data symbols in turn, each kind under a cover code.
#include "text/conflict.h"
#include "transmitters/formats/short_uci.h"

namespace pucchsim {
namespace pucch1 {
namespace {

/// w_i(m) of Table 6.3.2.4.1-2.
Complex cover_code(int length, int index, int m) {
  if (length == 4) return ((index & m) == 1 || (index & m) == 2) ? -1 : 1;  // Walsh codes; the others are DFT rows
  return phasor(static_cast<double>(index * m) / length);
}

void check(const Signal& signal) {
  short_uci::check(signal);
  require(
      signal.bits == 0 || !signal.payload().has_sr, "signal.sr",
      "format 1 signals an SR beside HARQ bits by a second resource, which is not modelled; set bits: 0 or sr: none");
  const int covers = signal.symbols / (signal.hopping == Hopping::intra_slot ? 4 : 2);  // the shortest one's length
  require(signal.occ < covers, "signal.occ", "{} is not allowed with {} symbols and this hopping. Allowed: 0 to {}",
          signal.occ, signal.symbols, covers - 1);
}

/// BPSK or QPSK, TS 38.211 5.1.2 and 5.1.3. A lone SR is sent as the bit 0.
Codebook codebook(const Signal& signal) {
  Codebook book{.shifts_flat_sequence = is_flat(*signal.sequences)};
  for (const short_uci::Message& message : short_uci::messages(signal)) {
    const int first = signal.bits == 2 ? message.harq >> 1 : message.harq;
    book.hypotheses.push_back(
        {message.payload, 0, Complex(1 - 2 * first, 1 - 2 * (message.harq & 1)) / std::numbers::sqrt2});
  }
  return book;
}

Allocation allocation(const Carrier& carrier, const Signal& signal) {
  Allocation placed = short_uci::placement(carrier, signal);
  for (int l = 0; l < placed.symbol_count(); ++l) {
    placed.symbols[l].has_pilots = l % signal.symbols % 2 == 0;
    placed.symbols[l].has_data = !placed.symbols[l].has_pilots;
  }
  return placed;
}

/// Data and DMRS symbols are counted apart, and the count restarts in each hop.
std::unique_ptr<Transmitter> transmitter(const Carrier& carrier, const Signal& signal) {
  ComplexVector covers;
  for (const Allocation::Hop& hop : allocation(carrier, signal).hops) {
    for (int l = 0; l < hop.count; ++l) covers.push_back(cover_code((hop.count + 1 - l % 2) / 2, signal.occ, l / 2));
  }
  return short_uci::transmitter(carrier, signal, covers);
}

}  // namespace
}  // namespace pucch1

Format pucch1_format() {
  Format format = short_uci::common_format();
  format.name = "pucch1";
  format.keys.emplace_back("signal.occ");
  format.defaults = {{"receiver.coherent_symbols", "true"}};
  format.least_symbols = 4;
  format.check = pucch1::check;
  format.allocation = pucch1::allocation;
  format.codebook = pucch1::codebook;
  format.transmitter = pucch1::transmitter;
  return format;
}

}  // namespace pucchsim
