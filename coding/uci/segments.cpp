#include "coding/uci/segments.h"

#include <bit>
#include <tuple>

namespace pucchsim {
namespace {

void concatenate_lane(const Payload& first, int first_bits, const Payload& second, int lane, Payload& out) {
  for (size_t w = 0; w < out.words.size(); ++w) out.words[w][lane] = w < first.words.size() ? first.words[w][lane] : 0;
  for (size_t w = 0; w < second.words.size(); ++w) {
    const size_t low = first_bits / 32 + w;
    const uint64_t shifted = uint64_t{second.words[w][lane]} << first_bits % 32;
    out.words[low][lane] |= static_cast<uint32_t>(shifted);
    if (low + 1 < out.words.size()) out.words[low + 1][lane] |= shifted >> 32;
  }
}

}  // namespace

void join_segments(std::span<const UciCandidate> first, int first_bits, std::span<const UciCandidate> second,
                   std::span<UciCandidate> out) {
  // The number of failed CRCs, the metric's bit pattern, and the two ranks. Metrics are not negative, so their patterns
  // sort as they do, and a NaN cannot upset the sort.
  std::vector<std::tuple<int, uint32_t, int, int>> pairs;
  for (int lane = 0; lane < kLanes; ++lane) {
    pairs.clear();
    // The pair of ranks (a, b) comes after (a + 1)(b + 1) - 1 others at least.
    for (int a = 0; a < first.size(); ++a) {
      for (int b = 0; b < second.size() && (a + 1) * (b + 1) <= out.size(); ++b) {
        pairs.emplace_back(2 - first[a].crc_passed[lane] - second[b].crc_passed[lane],
                           std::bit_cast<uint32_t>(first[a].metric[lane] + second[b].metric[lane]), a, b);
      }
    }
    std::sort(pairs.begin(), pairs.end());
    for (size_t rank = 0; rank < out.size(); ++rank) {
      const auto [failed, metric, a, b] = pairs[rank];
      concatenate_lane(first[a].bits, first_bits, second[b].bits, lane, out[rank].bits);
      out[rank].metric[lane] = std::bit_cast<float>(metric);
      out[rank].crc_passed[lane] = failed == 0 ? 1 : 0;
    }
  }
}

}  // namespace pucchsim
