// TS 38.212 6.3.1, then TS 38.211 6.3.2.5 and 6.3.2.6: code, scramble with c_init = 2^15 RNTI + n_ID, modulate and map.
#include "transmitters/formats/coded_uci.h"

#include <fmt/core.h>

#include "coding/uci_code.h"
#include "text/conflict.h"
#include "transmitters/dmrs_sets.h"
#include "transmitters/placement.h"

namespace pucchsim::coded_uci {
namespace {

int most_bits_in(int coded_bits, int below) {
  const auto is_usable = [&](const UciCodeSize& size) { return size.fits && !size.is_ambiguous; };
  int bits = below - 1;
  while (bits >= kMinUciBits && !is_usable(uci_code_size(bits, coded_bits))) --bits;
  return bits;
}

std::vector<std::string> coded_notes(const Signal& signal) {
  constexpr double kHighestRate = 0.8;  // maxCodeRate, TS 38.213 Table 9.2.5.2-1
  std::vector<std::string> notes = repetition_notes(signal);
  if (uci_code_size(signal.bits, signal.payload().coded_bits).code_rate > kHighestRate + 1e-9) {
    notes.push_back(fmt::format("NR has no code rate above {} on a PUCCH, counting the CRC", kHighestRate));
  }
  std::ranges::move(type2_notes(signal), std::back_inserter(notes));
  return notes;
}

}  // namespace

Format common_format() {
  Format format;
  format.content = Content::coded_uci;
  format.keys = {"signal.bits",    "signal.slots", "signal.subslot_symbols", "signal.bundling", "signal.dmrs_power_db",
                 "signal.data_id", "signal.rnti"};
  format.defaults = {
      {"receiver.type", "coherent"}, {"receiver.timing", "estimate"}, {"receiver.coherent_symbols", "true"}};
  format.sequence_length = [](const Signal& signal) { return kSubcarriersPerPrb * signal.prbs; };
  format.identities = dmrs_identities;
  format.notes = coded_notes;
  format.codebook = [](const Signal&) { return Codebook(); };
  return format;
}

void check(const Signal& signal, int coded_bits, const std::string& cure) {
  const std::string& name = signal.format->name;
  check_placement(signal);
  require(signal.bits >= kMinUciBits, "signal.bits",
          "{} is not allowed: {} takes {} to {} bits, and formats 0 and 1 fewer", signal.bits, name, kMinUciBits,
          kMaxUciBits);
  require(bits_per_symbol(signal.modulation) <= 2, "signal.modulation", "{} has no {}qam. Allowed: qpsk, pi2bpsk", name,
          1 << bits_per_symbol(signal.modulation));
  require(signal.dmrs_additional <= 1, "signal.dmrs_additional", "{} is not allowed for {}. Allowed: 0, 1",
          signal.dmrs_additional, name);
  require(signal.sequences->length() == signal.sequence_length(), "signal.sequences",
          "{} has length {}, but the DMRS of {} on {} PRB needs length {}", signal.sequences->name,
          signal.sequences->length(), name, signal.prbs, signal.sequence_length());

  const UciCodeSize size = uci_code_size(signal.bits, coded_bits);
  if (size.fits && !size.is_ambiguous) return;
  const int most = most_bits_in(coded_bits, signal.bits);
  throw Conflict(
      "signal.bits",
      fmt::format("{} bits{} do not fit into {} coded bits: the code rate would be {:.2f}{}. {}{}", signal.bits,
                  size.crc_bits > 0 ? fmt::format(" and their CRC of {}", size.segments * size.crc_bits) : "",
                  coded_bits, size.code_rate,
                  size.is_ambiguous     ? ", and two payloads would share a codeword"
                  : size.code_rate <= 1 ? ", which leaves no room for the parity bits"
                                        : "",
                  most >= kMinUciBits ? fmt::format("Send at most {} bits, or use ", most) : "Use ", cure));
}

}  // namespace pucchsim::coded_uci
