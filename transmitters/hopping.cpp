#include "transmitters/hopping.h"

#include "coding/scrambling.h"

namespace pucchsim {
namespace {

/// Appends the bytes of the first `lanes` values of c_init.
void append_bytes(const WordLanes& c_init, int lanes, int count, std::vector<uint8_t>& bytes) {
  Payload bits(8 * count);
  gold_bits(c_init, 0, bits);
  for (int i = 0; i < lanes; ++i) {
    for (int n = 0; n < count; ++n) bytes.push_back(bits.words[n / 4][i] >> 8 * (n % 4));
  }
}

}  // namespace

HoppingPattern::HoppingPattern(const Signal& signal, int divisor, int count)
    : starts_(std::max(kIdentities, signal.n_id + 1)) {
  if (signal.n_id_rule == IdentityRule::fixed) {
    append_bytes(all_lanes<uint32_t>(signal.n_id / divisor), 1, count, bytes_);
    return;
  }
  for (int n_id = 0; n_id < kIdentities; ++n_id) starts_[n_id] = n_id / divisor * count;
  for (uint32_t first = 0; first * divisor < kIdentities; first += kLanes) {
    append_bytes(each_lane([&](int i) { return first + i; }), kLanes, count, bytes_);
  }
}

}  // namespace pucchsim
