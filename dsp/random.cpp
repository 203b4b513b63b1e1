#include "dsp/random.h"

namespace pucchsim {
namespace {

uint32_t low_word(uint64_t value) {
  return static_cast<uint32_t>(value);
}

}  // namespace

RandomStream::RandomStream(const Draws& draws, Purpose purpose)
    : stream_{{low_word(draws.seed), low_word(draws.seed >> 32)},
              {draws.user << 8 | static_cast<uint32_t>(purpose), low_word(draws.batch), low_word(draws.batch >> 32)}} {}

WordLanes RandomStream::words() {
  has_spare_ = !has_spare_;
  if (!has_spare_) return pair_[1];
  simd::philox(stream_, next_pair_++, pair_);
  return pair_[0];
}

IntLanes RandomStream::integers(int count) {
  const WordLanes random = words();
  return each_lane(
      [&](int i) { return static_cast<int32_t>(uint64_t{random[i]} * static_cast<uint32_t>(count) >> 32); });
}

RealLanes RandomStream::uniform() {
  const WordLanes random = words();
  return each_lane([&](int i) { return (static_cast<float>(static_cast<int32_t>(random[i] >> 9)) + 0.5F) * 0x1p-23F; });
}

void RandomStream::normals(Rows out) {
  constexpr size_t kRowsAtOnce = 32;
  std::array<WordLanes, 2 * kRowsAtOnce> random;
  for (size_t done = 0; done < out.size(); done += kRowsAtOnce) {
    const size_t count = std::min(kRowsAtOnce, out.size() - done);
    simd::philox(stream_, next_pair_, std::span(random).first(2 * count));
    simd::box_muller(random, out.subspan(done, count));
    next_pair_ += count;
  }
}

// Marsaglia and Tsang, "A simple method for generating gamma variables" (2000).
RealLanes RandomStream::normal_energy(int count) {
  const float d = static_cast<float>(count) - 1.F / 3;
  const float c = 1 / std::sqrt(9 * d);
  RealLanes energy{};
  for (int missing = kLanes; missing > 0;) {
    ComplexLanes normal;
    normals({&normal, 1});
    const RealLanes x = normal.re * std::numbers::sqrt2_v<float>;
    const RealLanes root = x * c + 1.F;
    const RealLanes cube = root * root * root;
    const RealLanes u = uniform();
    // The log of the acceptance probability is at least -x^4 / (108 d min(root, 1)), which spares most logarithms.
    const RealLanes x2 = x * x;
    const RealLanes doubt = x2 * x2 - (u + -1.F) * at_least(root * -1.F, -1) * (108 * d);
    if (missing == kLanes && !any_above(doubt, 0)) return cube * d;
    for (int i = 0; i < kLanes; ++i) {
      const double v = cube[i];
      if (energy[i] > 0 || v <= 0 || std::log(u[i]) >= x2[i] / 2 + d * (1 - v + std::log(v))) continue;
      energy[i] = d * cube[i];
      --missing;
    }
  }
  return energy;
}

}  // namespace pucchsim
