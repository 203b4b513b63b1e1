// The clauses are those of TS 38.212.
#include "coding/uci/polar_code.h"

#include <algorithm>
#include <array>
#include <bit>
#include <stdexcept>

#include "coding/tables.h"

namespace pucchsim {
namespace {

int ceil_log2(int value) {
  return std::bit_width(static_cast<unsigned>(value - 1));
}

/// N of 5.3.1, with n_max = 10 and R_min = 1/8.
int mother_length(int k, int e) {
  const int above = ceil_log2(e);
  const bool repeat_a_little = 16 * e <= 9 * (1 << above) && 16 * k < 9 * e;
  return 1 << std::max(5, std::min({repeat_a_little ? above - 1 : above, ceil_log2(8 * k), 10}));
}

/// 5.4.1.1: y(n) = d(J(n)), J(n) = P(floor(32 n / N)) N / 32 + n mod (N / 32)
std::vector<int> subblock_interleaver(int length) {
  static const std::vector<int> pattern = coding_table_column("polar-subblock-interleaver", 1);
  const int subblock = length / 32;
  std::vector<int> j(length);
  for (int n = 0; n < length; ++n) j[n] = pattern[n / subblock] * subblock + n % subblock;
  return j;
}

/// 5.4.1.2: the last E bits of y when puncturing, and otherwise y(k mod N).
std::vector<int> select_bits(const std::vector<int>& y, int e, RateMatching rate_matching) {
  const int length = y.size();
  const int first = rate_matching == RateMatching::puncturing ? length - e : 0;
  std::vector<int> selected(e);
  for (int k = 0; k < e; ++k) selected[k] = y[(first + k) % length];
  return selected;
}

/// 5.4.1.3: into a triangle by rows, of which row i has T - i cells, and out by columns.
std::vector<int> channel_interleave(const std::vector<int>& in) {
  const int e = in.size();
  int side = 0;
  while (side * (side + 1) / 2 < e) ++side;
  std::vector<int> out;
  for (int column = 0; column < side; ++column) {
    for (int row = 0, k = column; row < side - column && k < e; k += side - row++) out.push_back(in[k]);
  }
  return out;
}

/// 5.4.1.1: the inputs that rate matching leaves free, the most reliable first.
std::vector<int> usable_inputs(const std::vector<int>& sent, int length, RateMatching rate_matching) {
  static const std::vector<int> reliability = coding_table_column("polar-reliability", 1);
  const int e = sent.size();
  std::vector<bool> is_sent(length);
  for (const int n : sent) is_sent[n] = true;
  int lowest = 0;
  if (rate_matching == RateMatching::puncturing) {
    // ceil(3N/4 - E/2) or ceil(9N/16 - E/4)
    lowest = 4 * e >= 3 * length ? 3 * length / 4 - e / 2 : 9 * length / 16 - e / 4;
  }
  std::vector<int> usable;
  std::copy_if(reliability.rbegin(), reliability.rend(), std::back_inserter(usable),
               [&](int n) { return n >= lowest && n < length && is_sent[n]; });
  return usable;
}

/// 5.3.1.2: the K + n_PC most reliable inputs are used. The parity bits take the least reliable of them, but n_PC^wm
/// of 6.3.1.3.1 take the most reliable one of least row weight among the best K.
std::vector<PolarInput> assign_inputs(const PolarBlock& block, const std::vector<int>& usable, int length) {
  const int k = block.information_bits();
  const int used = k + block.parity_bits;
  if (used > usable.size()) throw std::invalid_argument("the polar code has too few inputs for its bits");
  const int n_wm = block.parity_bits > 0 && block.coded_bits - k + 3 > 192 ? 1 : 0;

  std::vector<PolarInput> inputs(length, PolarInput::frozen);
  for (int i = 0; i < used; ++i) inputs[usable[i]] = i < k + n_wm ? PolarInput::information : PolarInput::parity;
  if (n_wm == 1) {
    const auto is_lighter = [](unsigned a, unsigned b) { return std::popcount(a) < std::popcount(b); };
    inputs[*std::min_element(usable.begin(), usable.begin() + k, is_lighter)] = PolarInput::parity;
  }
  for (int i = 0; i < block.filler_bits; ++i) *std::ranges::find(inputs, PolarInput::information) = PolarInput::frozen;
  return inputs;
}

/// 5.1
std::vector<uint8_t> with_crc(std::span<const uint8_t> payload, const Crc& crc) {
  std::vector<uint8_t> bits(payload.begin(), payload.end());
  uint32_t remainder = 0;
  for (const uint8_t bit : payload) remainder = crc.step(remainder, bit);
  for (int power = crc.bits - 1; power >= 0; --power) bits.push_back(remainder >> power & 1);
  return bits;
}

/// 5.3.1.2: d = u G_N, the Kronecker power of [1 0; 1 1].
void polar_transform(std::vector<uint8_t>& bits) {
  for (size_t half = 1; half < bits.size(); half *= 2) {
    for (size_t first = 0; first < bits.size(); first += 2 * half) {
      for (size_t n = first; n < first + half; ++n) bits[n] ^= bits[n + half];
    }
  }
}

}  // namespace

PolarCode polar_code(const PolarBlock& block) {
  const int k = block.information_bits();
  const int e = block.coded_bits;
  const int length = mother_length(k, e);
  RateMatching rate_matching = RateMatching::repetition;
  if (e < length) rate_matching = 16 * k <= 7 * e ? RateMatching::puncturing : RateMatching::shortening;
  const std::vector<int> sent = select_bits(subblock_interleaver(length), e, rate_matching);
  return {block, rate_matching, assign_inputs(block, usable_inputs(sent, length, rate_matching), length),
          channel_interleave(sent)};
}

std::vector<uint8_t> polar_encode(const PolarCode& code, std::span<const uint8_t> payload) {
  if (payload.size() != code.block.payload_bits) throw std::invalid_argument("the payload is not the polar code's");
  const std::vector<uint8_t> information = with_crc(payload, code.block.crc);
  std::vector<uint8_t> bits(code.inputs.size());
  std::array<uint8_t, kParityPeriod> parity{};
  for (size_t n = 0, k = 0; n < bits.size(); ++n) {
    if (code.inputs[n] == PolarInput::parity) bits[n] = parity[n % kParityPeriod];
    if (code.inputs[n] == PolarInput::information) {
      bits[n] = information[k++];
      parity[n % kParityPeriod] ^= bits[n];
    }
  }
  polar_transform(bits);
  std::vector<uint8_t> coded(code.positions.size());
  for (size_t e = 0; e < coded.size(); ++e) coded[e] = bits[code.positions[e]];
  return coded;
}

}  // namespace pucchsim
