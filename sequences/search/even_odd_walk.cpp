// Split a symbol into its even and its odd subcarriers: x(t) = e(t) + o(t). Half a symbol later it is e(t) - o(t), so
//
//     max(abs x(t)^2, abs x(t + 1/2)^2) = abs e(t)^2 + abs o(t)^2 + 2 abs Re(conj e(t) o(t)).
//
// A peak limit P therefore needs abs o(t)^2 <= P - abs e(t)^2 at every t, whatever the phase between the halves. Bit
// sets indexed by instant and power answer that for 64 odd halves at a time; only the survivors are tried in each
// phase. Symmetry removes the rest: the first digit of each half is 0 (phase), the second even digit is 0 or 1 (delay),
// and of an even half and its conjugate only one is walked.

#include <algorithm>
#include <array>
#include <bit>
#include <memory>
#include <numeric>

#include "sequences/envelope.h"
#include "sequences/search/sources.h"

namespace pucchsim::search {
namespace {

constexpr double kMaxHalves = 1 << 18;
constexpr double kMaxSurvivors = 1e7;  // each costs a transform; with more, random descent is quicker
constexpr int kPilotTasks = 32;
constexpr int kInstants = 32;  // over half a symbol
constexpr int kLevels = 64;

using Samples = std::array<float, kInstants>;

struct Half {
  int index = 0;  ///< its digits after the first, in base `order`
  Samples re{};
  Samples im{};

  float power(int t) const { return re[t] * re[t] + im[t] * im[t]; }
};

class Walk {
 public:
  Walk(const SearchGoal& goal, uint64_t seed)
      : goal_(goal), order_(goal.alphabet.order), limit_(static_cast<float>(screening_peak(goal) * goal.length)) {
    // For an even order, a delay of half a symbol turns the odd half by half a turn and leaves the even one.
    for (int phase = 0; phase < order_ / std::gcd(2, order_); ++phase) {
      turns_.emplace_back(phasor(static_cast<double>(phase) / order_));
    }
    evens_ = halves(0);
    odds_ = halves(1);
    TaskDraws(seed, DrawPurpose::order, 0).shuffle(evens_);
    index_odds();
  }

  int tasks() const { return static_cast<int>(evens_.size()); }

  /// Calls visit(odd half, phase) for each completion of an even half that keeps the limit at all instants.
  template <typename Visit>
  void screen(int task, Visit visit) const {
    constexpr size_t kAhead = 8;
    const std::vector<const Half*> odds = fitting_odds(evens_[task]);
    for (size_t i = 0; i < odds.size(); ++i) {
      // The halves are far larger than the caches, and waiting for them would take most of the time.
      const auto* coming = reinterpret_cast<const char*>(odds[std::min(i + kAhead, odds.size() - 1)]);
      for (size_t byte = 0; byte < sizeof(Half); byte += 64) __builtin_prefetch(coming + byte);
      try_phases(evens_[task], *odds[i], visit);
    }
  }

  std::vector<Digits> candidates(int task, const StopTest& stop) const {
    std::vector<Digits> found;
    screen(task, [&](const Half& odd, int phase) {
      if (stop()) return;
      Digits digits = digits_of(evens_[task].index, 0);
      const Digits odd_digits = digits_of(odd.index, 1);
      for (int k = 1; k < goal_.length; k += 2) digits[k] = (odd_digits[k] + phase) % order_;
      for (const Digits& candidate : {canonical(goal_, digits), canonical(goal_, conjugate(digits))}) {
        if (meets_limits(goal_, candidate)) found.push_back(candidate);
      }
    });
    return found;
  }

 private:
  /// At full length, with zeros in the other half.
  Digits digits_of(int index, int parity) const {
    Digits digits(goal_.length);
    for (int k = parity + 2; k < goal_.length; k += 2, index /= order_) digits[k] = index % order_;
    return digits;
  }

  Digits conjugate(Digits digits) const {
    for (int& digit : digits) digit = (order_ - digit) % order_;
    return digits;
  }

  /// Whether an even half is the one that stands for its delays and their conjugates.
  bool is_walked(const Digits& even) const {
    const int residues = std::gcd(2, order_);  // a delay moves digit 2 in steps of two
    if (even[2] >= residues) return false;
    Digits image = conjugate(even);
    const int slope = image[2] - image[2] % residues;
    for (int k = 2; k < goal_.length; k += 2) image[k] = (image[k] + (order_ - slope) * (k / 2)) % order_;
    return even <= image;
  }

  /// Those that keep the limit on their own.
  std::vector<Half> halves(int parity) const {
    const std::vector<double> window = fdss_window(goal_.length, goal_.fdss);
    std::vector<Half> tones(goal_.length * order_);  // subcarrier k with digit d at k x order + d
    for (int i = 0; i < tones.size(); ++i) {
      const int k = i / order_;
      for (int t = 0; t < kInstants; ++t) {
        const Complex x = window[k] * phasor(static_cast<double>(i % order_) / order_ + 0.5 * k * t / kInstants);
        tones[i].re[t] = static_cast<float>(x.real());
        tones[i].im[t] = static_cast<float>(x.imag());
      }
    }
    std::vector<Half> kept;
    const int count = static_cast<int>(std::lround(std::pow(order_, (goal_.length - 1 - parity) / 2)));
    for (int index = 0; index < count; ++index) {
      const Digits digits = digits_of(index, parity);
      if (parity == 0 && !is_walked(digits)) continue;
      Half half{index};
      for (int k = parity; k < goal_.length; k += 2) {
        const Half& tone = tones[k * order_ + digits[k]];
        for (int t = 0; t < kInstants; ++t) half.re[t] += tone.re[t];
        for (int t = 0; t < kInstants; ++t) half.im[t] += tone.im[t];
      }
      int excesses = 0;
      for (int t = 0; t < kInstants; ++t) excesses += half.power(t) > limit_ ? 1 : 0;
      if (excesses == 0) kept.push_back(half);
    }
    return kept;
  }

  int level(float power) const { return std::clamp(static_cast<int>(power / limit_ * kLevels), 0, kLevels - 1); }

  void index_odds() {
    words_ = (static_cast<int>(odds_.size()) + 63) / 64;
    at_most_.resize(kInstants * kLevels * words_ + 1);
    for (int i = 0; i < odds_.size(); ++i) {
      for (int t = 0; t < kInstants; ++t) {
        at_most_[(t * kLevels + level(odds_[i].power(t))) * words_ + i / 64] |= 1ULL << i % 64;
      }
    }
    for (int row = 0; row < kInstants * kLevels; ++row) {
      if (row % kLevels == 0) continue;
      for (int w = 0; w < words_; ++w) at_most_[row * words_ + w] |= at_most_[(row - 1) * words_ + w];
    }
  }

  std::vector<const Half*> fitting_odds(const Half& even) const {
    std::vector<uint64_t> fitting(words_, ~0ULL);
    for (int t = 0; t < kInstants; ++t) {
      const uint64_t* weak_enough = &at_most_[(t * kLevels + level(limit_ - even.power(t))) * words_];
      for (int w = 0; w < words_; ++w) fitting[w] &= weak_enough[w];
    }
    std::vector<const Half*> odds;
    for (int w = 0; w < words_; ++w) {
      for (uint64_t bits = fitting[w]; bits != 0; bits &= bits - 1) {
        odds.push_back(&odds_[64 * w + std::countr_zero(bits)]);
      }
    }
    return odds;
  }

  /// The loops have a fixed length and no branch, so that the compiler makes vector code of them.
  template <typename Visit>
  void try_phases(const Half& even, const Half& odd, Visit& visit) const {
    Samples room;
    Samples cross_re;
    Samples cross_im;
    for (int t = 0; t < kInstants; ++t) {
      room[t] = 0.5F * (limit_ - even.power(t) - odd.power(t));
      cross_re[t] = even.re[t] * odd.re[t] + even.im[t] * odd.im[t];
      cross_im[t] = even.re[t] * odd.im[t] - even.im[t] * odd.re[t];
    }
    for (int phase = 0; phase < turns_.size(); ++phase) {
      const float cosine = turns_[phase].real();
      const float sine = turns_[phase].imag();
      int excesses = 0;
      for (int t = 0; t < kInstants; ++t) excesses += std::abs(cross_re[t] * cosine - cross_im[t] * sine) > room[t];
      if (excesses == 0) visit(odd, phase);
    }
  }

  const SearchGoal& goal_;
  int order_;
  float limit_;
  std::vector<std::complex<float>> turns_;
  std::vector<Half> evens_;
  std::vector<Half> odds_;
  int words_ = 0;
  std::vector<uint64_t> at_most_;  ///< per instant and level: the odd halves whose power is at that level or below
};

}  // namespace

std::optional<CandidateSource> even_odd_walk(const SearchGoal& goal, uint64_t seed) {
  if (!is_psk_in_frequency(goal.alphabet) || !goal.max_papr_db) return std::nullopt;
  const int free_even_digits = (goal.length - 1) / 2;
  if (std::pow(goal.alphabet.order, free_even_digits) > kMaxHalves) return std::nullopt;
  const auto walk = std::make_shared<const Walk>(goal, seed);

  const int pilots = std::min(kPilotTasks, walk->tasks());
  double survivors = 0;
  for (int task = 0; task < pilots; ++task) {
    walk->screen(task, [&](const Half&, int) { ++survivors; });
    if (survivors / pilots * walk->tasks() > kMaxSurvivors) return std::nullopt;
  }
  return CandidateSource{"even-odd walk", walk->tasks(),
                         [walk](int task, const StopTest& stop) { return walk->candidates(task, stop); }};
}

}  // namespace pucchsim::search
