#include "transmitters/transport.h"

#include "coding/transport_block.h"
#include "text/conflict.h"

namespace pucchsim {
namespace {

std::span<const Mcs> table_of(const Signal& signal) {
  return mcs_rows(signal.mcs_table, signal.waveform == Waveform::dft_s_ofdm);
}

double nominal_rate(const Signal& signal) {
  if (!signal.mcs) return signal.code_rate.value_or(0);
  const Mcs& row = table_of(signal)[*signal.mcs];
  return signal.modulation == Modulation::pi2bpsk ? row.pi2bpsk_code_rate.value_or(0) : row.code_rate;
}

TransportSize size_of(const Signal& signal, const PayloadLayout& layout) {
  return transport_size(transport_format(layout, signal.modulation));
}

void check_mcs(const Signal& signal, int mcs) {
  const std::span<const Mcs> table = table_of(signal);
  require(mcs < table.size(), "signal.mcs",
          "{} is reserved for retransmissions, and has no code rate. Allowed with this mcs_table and waveform: 0 to {}",
          mcs, table.size() - 1);
  if (signal.modulation != Modulation::pi2bpsk) {
    return require(
        signal.modulation == usual_modulation(signal), "signal.modulation",
        "signal.mcs {} sets {} bits a symbol; leave the modulation out, or give signal.code_rate in place of "
        "the MCS",
        mcs, table[mcs].bits_per_symbol);
  }
  const auto rows = std::ranges::count_if(table, [](const Mcs& row) { return row.pi2bpsk_code_rate.has_value(); });
  require(rows > 0, "signal.modulation",
          "this MCS table has no pi2bpsk; that needs dft-s-ofdm with mcs_table qam64 or qam64-low-se");
  require(mcs < rows, "signal.mcs",
          "{} has no pi2bpsk. Allowed with it: 0 to {}, or signal.code_rate in place of the MCS", mcs, rows - 1);
}

}  // namespace

Modulation usual_modulation(const Signal& signal) {
  if (!signal.mcs || *signal.mcs >= table_of(signal).size()) return Modulation::qpsk;
  return static_cast<Modulation>(table_of(signal)[*signal.mcs].bits_per_symbol / 2);
}

PayloadLayout transport_layout(const Signal& signal, int elements_per_prb) {
  const int prbs = signal.prbs - 2 * signal.extension_prbs;
  const int width = bits_per_symbol(signal.modulation);
  const double rate = nominal_rate(signal);
  return {.bits = signal.tbs ? *signal.tbs : transport_block_size(elements_per_prb, prbs, rate, width),
          .is_control = false,
          .coded_bits = elements_per_prb * prbs * width,
          .code_rate = rate};
}

void check_transport(const Signal& signal, int elements_per_prb) {
  if (signal.mcs) check_mcs(signal, *signal.mcs);
  const PayloadLayout layout = transport_layout(signal, elements_per_prb);
  const TransportSize size = size_of(signal, layout);
  require(size.fits, "signal.tbs", "{} bits and their CRC do not divide into {} equal code blocks; take a size nearby",
          layout.bits, size.code_blocks);
}

void check_code_rate(const Signal& signal) {
  constexpr double kHighestRate = 0.95;  // above which a receiver need not decode, TS 38.214 5.1.3
  const PayloadLayout layout = signal.payload();
  const int crc_bits = size_of(signal, layout).crc_bits;
  const double rate = 1.0 * (layout.bits + crc_bits) / layout.coded_bits;
  const char* path = signal.tbs ? "signal.tbs" : signal.mcs ? "signal.mcs" : "signal.code_rate";
  require(rate <= kHighestRate, path,
          "{} bits and their CRC of {} in {} coded bits have a code rate of {:.3f}, over {}; use {}more signal.prbs or "
          "signal.symbols",
          layout.bits, crc_bits, layout.coded_bits, rate, kHighestRate,
          layout.bits > 24 ? fmt::format("a lower {}, or ", path) : "");
}

}  // namespace pucchsim
