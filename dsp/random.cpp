#include "dsp/random.h"

namespace pucchsim {

namespace {

/// Philox takes about as long for one row as for six. So a short draw that recurs from batch to batch is made for the
/// next batches too. That changes no value.
template <typename Row>
class DrawnAhead {
 public:
  static constexpr uint32_t kRows = 12;

  /// `count` rows from `first` on. Valid until the next call.
  [[gnu::always_inline]] static const Row* rows(const simd::PhiloxStream& stream, uint32_t first, uint32_t count) {
    constinit static thread_local std::array<DrawnAhead, 64> places{};
    const uint32_t user = stream.counter[0] >> 8;
    DrawnAhead& place =
        places[(stream.counter[0] + 16 * user + 5 * first + (first >> 10) + 3 * (first >> 20)) % places.size()];
    const bool recurs = place.is_for(stream, first, count);
    uint32_t later = stream.counter[1] - place.stream_.counter[1];
    if (!recurs || later >= place.batches_) {
      const bool goes_on = recurs && later == place.batches_ && stream.counter[1] < ~kRows;
      place.fill(stream, first, count, goes_on ? kRows / count : 1);
      later = 0;
    }
    return &place.rows_[later * count];
  }

 private:
  bool is_for(const simd::PhiloxStream& stream, uint32_t first, uint32_t count) const {
    return first_ == first && count_ == count && stream_.key[0] == stream.key[0] && stream_.key[1] == stream.key[1] &&
           stream_.counter[0] == stream.counter[0] && stream_.counter[2] == stream.counter[2];
  }

  [[gnu::noinline]] void fill(const simd::PhiloxStream& stream, uint32_t first, uint32_t count, uint32_t batches) {
    stream_ = stream;
    first_ = first;
    count_ = count;
    batches_ = batches;
    if constexpr (std::is_same_v<Row, ComplexLanes>) {
      std::array<WordLanes, 2 * kRows> words;
      simd::philox(stream, first, count, std::span(words).first(2 * count * batches));
      simd::box_muller(words, Elements(rows_).first(count * batches));
    } else {
      simd::philox(stream, first, count, {rows_.front().data(), 2 * count * batches});
    }
  }

  simd::PhiloxStream stream_{};  ///< of the first batch
  uint32_t first_ = 0;
  uint32_t count_ = 0;
  uint32_t batches_ = 0;
  std::array<Row, kRows> rows_{};
};

}  // namespace

const WordLanes& RandomStream::words() {
  using Pair = std::array<WordLanes, 2>;
  if (unused_rows_ == 0) {
    last_pair_of_words_ = next_pair_++;
    unused_rows_ = 2;
  }
  return (*DrawnAhead<Pair>::rows(stream_, last_pair_of_words_, 1))[2 - unused_rows_--];
}

PUCCHSIM_WIDE IntLanes RandomStream::integers(int count) {
  const WordLanes& random = words();
  if (const uint32_t small = count; small <= 1 << 16)  // the same product, in the halves that vectors multiply quickly
    return each_lane(
        [&](int i) -> int32_t { return ((random[i] >> 16) * small + ((random[i] & 0xFFFF) * small >> 16)) >> 16; });
  return each_lane(
      [&](int i) { return static_cast<int32_t>(uint64_t{random[i]} * static_cast<uint32_t>(count) >> 32); });
}

PUCCHSIM_WIDE RealLanes RandomStream::uniform() {
  const WordLanes& random = words();
  return each_lane([&](int i) { return (static_cast<float>(static_cast<int32_t>(random[i] >> 9)) + 0.5F) * 0x1p-23F; });
}

void RandomStream::normals(Elements out) {
  using Ahead = DrawnAhead<ComplexLanes>;
  constexpr size_t kRowsAtOnce = 36;
  const size_t few = out.size() % 6 < 5 ? out.size() % 6 : 0;  // Philox makes six rows side by side
  std::array<WordLanes, 2 * kRowsAtOnce> random;
  while (out.size() > few) {
    const size_t count = std::min(kRowsAtOnce, out.size() - few);
    simd::philox(stream_, next_pair_, count, std::span(random).first(2 * count));
    simd::box_muller(random, out.first(count));
    next_pair_ += count;
    out = out.subspan(count);
  }
  if (few > 0) std::copy_n(Ahead::rows(stream_, next_pair_, few), few, out.begin());
  next_pair_ += few;
}

RealLanes RandomStream::normal_energy(int count) {
  RealLanes energy;
  normal_energies({&count, 1}, {&energy, 1});
  return energy;
}

void RandomStream::normal_energies(std::span<const int> counts, std::span<RealLanes> out) {
  for (size_t first = 0; first < counts.size(); first += 2) {
    ComplexLanes normal;
    normals({&normal, 1});
    out[first] = energy_from(normal.re, counts[first]);
    if (first + 1 < counts.size()) out[first + 1] = energy_from(normal.im, counts[first + 1]);
  }
}

// Marsaglia and Tsang, "A simple method for generating gamma variables" (2000).
PUCCHSIM_WIDE RealLanes RandomStream::energy_from(const RealLanes& half_normal, int count) {
  if (count == 0) return {};
  const float d = static_cast<float>(count) - 1.F / 3;
  const float c = 1 / std::sqrt(9 * d);
  RealLanes x = half_normal * std::numbers::sqrt2_v<float>;
  RealLanes energy{};
  for (int missing = kLanes;;) {
    const RealLanes root = x * c + 1.F;
    const RealLanes cube = root * root * root;
    const RealLanes u = uniform();
    // The log of the acceptance probability is at least -x^4 / (108 d min(root, 1)), which spares most logarithms.
    const RealLanes x2 = x * x;
    const RealLanes excess = x2 * x2 - (u + -1.F) * at_least(root * -1.F, -1) * (108 * d);
    if (missing == kLanes && !any_above(excess, 0)) return cube * d;
    for (int i = 0; i < kLanes; ++i) {
      const double v = cube[i];
      if (energy[i] > 0 || v <= 0) continue;
      if (excess[i] > 0 && std::log(u[i]) >= x2[i] / 2 + d * (1 - v + std::log(v))) continue;
      energy[i] = d * cube[i];
      --missing;
    }
    if (missing == 0) return energy;
    ComplexLanes normal;
    normals({&normal, 1});
    x = normal.re * std::numbers::sqrt2_v<float>;
  }
}

}  // namespace pucchsim
