#pragma once

#include <cmath>

#include "blocks.h"
#include "coding/transport_block.h"

namespace pucchsim::test {

/// Plain layered sum-product in doubles, on one lane of a single code block, with the short rows first. It is given the
/// payload and stops as soon as it has found that, so it is a little better than a real decoder.
inline bool sum_product_finds(const Bits& payload, const TransportCode& code, std::span<const RealLanes> llrs, int lane,
                              int iterations) {
  const LdpcCode& ldpc = code.ldpc;
  const SentBits& sent = code.sent_bits(0, 0);
  std::vector<double> beliefs(ldpc.length());
  for (int n = 0; n < ldpc.length(); ++n) beliefs[n] = ldpc.is_filler(n) ? 1e9 : 0;
  for (size_t e = 0; e < llrs.size(); ++e) beliefs[sent.positions[e]] += llrs[e][lane];

  std::vector<std::vector<LdpcEntry>> rows = ldpc.rows;
  const int last_sent = *std::ranges::max_element(sent.positions) / ldpc.z;
  std::erase_if(rows,
                [&](const auto& row) { return row.back().column > std::max(last_sent, ldpc.core_columns() - 1); });
  std::ranges::stable_sort(rows, {}, [](const auto& row) { return row.size(); });

  constexpr int kMost = simd::kMaxRowDegree;
  std::vector<std::array<double, kMost>> messages(rows.size() * ldpc.z);
  for (int iteration = 0; iteration < iterations; ++iteration) {
    for (size_t check = 0; check < messages.size(); ++check) {
      const std::vector<LdpcEntry>& row = rows[check / ldpc.z];
      const auto belief = [&](int e) -> double& {
        return beliefs[row[e].column * ldpc.z + (check + row[e].shift) % ldpc.z];
      };
      std::array<double, kMost> halves;  // tanh(q / 2)
      for (size_t e = 0; e < row.size(); ++e) {
        belief(e) -= messages[check][e];
        halves[e] = 1 - 2 / (1 + std::exp(std::min(belief(e), 50.)));
      }
      for (size_t e = 0; e < row.size(); ++e) {
        double product = 1 - 1e-12;
        for (size_t other = 0; other < row.size(); ++other) product *= other == e ? 1 : halves[other];
        messages[check][e] = std::log((1 + product) / (1 - product));
        belief(e) += messages[check][e];
      }
    }
    if (std::equal(payload.begin(), payload.end(), beliefs.begin(),
                   [](uint8_t bit, double llr) { return bit == (llr <= 0); }))
      return true;
  }
  return false;
}

}  // namespace pucchsim::test
