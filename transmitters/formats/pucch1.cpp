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

/// With a positive SR, the HARQ bits go on the SR's resource instead of their own, TS 38.213 9.2.5.1.
bool has_sr_resource(const Signal& signal) {
  return signal.bits > 0 && signal.payload().has_sr;
}

void check(const Signal& signal) {
  short_uci::check(signal);
  const int covers = signal.symbols / (signal.hopping == Hopping::intra_slot ? 4 : 2);  // the shortest one's length
  require(signal.occ < covers, "signal.occ", "{} is not allowed with {} symbols and this hopping. Allowed: 0 to {}",
          signal.occ, signal.symbols, covers - 1);
  if (!has_sr_resource(signal)) return;
  require(signal.sr_occ < covers, "signal.sr_occ",
          "{} is not allowed with {} symbols and this hopping. Allowed: 0 to {}", signal.sr_occ, signal.symbols,
          covers - 1);
  require(signal.sr_occ != signal.occ || signal.sr_cyclic_shift != signal.cyclic_shift, "signal.sr_cyclic_shift",
          "{} with the same cover is the resource of the HARQ bits, so a positive SR would not show; choose another",
          signal.sr_cyclic_shift);
}

/// BPSK or QPSK, TS 38.211 5.1.2 and 5.1.3. A lone SR is sent as the bit 0.
Codebook codebook(const Signal& signal) {
  const bool one_cover = !has_sr_resource(signal) || signal.sr_occ == signal.occ;
  Codebook book{.shifts_flat_sequence = one_cover && is_flat(*signal.sequences)};
  for (const short_uci::Message& message : short_uci::messages(signal)) {
    const int first = signal.bits == 2 ? message.harq >> 1 : message.harq;
    const bool moved = message.sr && has_sr_resource(signal);
    book.hypotheses.push_back({message.payload, moved ? 1 : 0,
                               Complex(1 - 2 * first, 1 - 2 * (message.harq & 1)) / std::numbers::sqrt2,
                               moved ? (signal.sr_cyclic_shift - signal.cyclic_shift + 12) % 12 : 0});
  }
  return book;
}

Allocation allocation(const Carrier& carrier, const Signal& signal) {
  Allocation placed = placement(carrier, signal);
  for (int l = 0; l < placed.symbol_count(); ++l) {
    placed.symbols[l].has_pilots = l % signal.symbols % 2 == 0;
    placed.symbols[l].has_data = !placed.symbols[l].has_pilots;
  }
  return placed;
}

/// Data and DMRS symbols are counted apart, and the count restarts in each hop.
std::unique_ptr<Transmitter> transmitter(const Carrier& carrier, const Signal& signal) {
  std::vector<ComplexVector> covers(has_sr_resource(signal) ? 2 : 1);
  for (size_t resource = 0; resource < covers.size(); ++resource) {
    const int index = resource == 0 ? signal.occ : signal.sr_occ;
    for (const Allocation::Span& hop : allocation(carrier, signal).hops) {
      for (int l = 0; l < hop.count; ++l)
        covers[resource].push_back(cover_code((hop.count + 1 - l % 2) / 2, index, l / 2));
    }
  }
  return short_uci::transmitter(carrier, signal, covers);
}

}  // namespace
}  // namespace pucch1

Format pucch1_format() {
  Format format = short_uci::common_format();
  format.name = "pucch1";
  format.keys.insert(format.keys.end(), {"signal.occ", "signal.sr_cyclic_shift", "signal.sr_occ"});
  format.defaults = {{"receiver.coherent_symbols", "true"}};
  format.least_symbols = 4;
  format.check = pucch1::check;
  format.allocation = pucch1::allocation;
  format.codebook = pucch1::codebook;
  format.transmitter = pucch1::transmitter;
  return format;
}

}  // namespace pucchsim
