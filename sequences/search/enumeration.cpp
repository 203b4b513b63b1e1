#include <cmath>
#include <numeric>

#include "sequences/search/sources.h"

namespace pucchsim::search {
namespace {

constexpr double kMaxSequences = 1 << 24;
constexpr int kSequencesPerTask = 1024;

/// The leading digits that canonical() always brings to zero.
int fixed_digits(const SearchGoal& goal) {
  if (is_psk_in_frequency(goal.alphabet)) return 2;
  return is_pi2bpsk(goal.alphabet) && goal.orthogonal == 1 ? 0 : 1;
}

Digits nth_sequence(const SearchGoal& goal, int index) {
  if (goal.alphabet.kind == Alphabet::pn) return {kPnRow, index};
  Digits digits(goal.length);
  for (int k = fixed_digits(goal); k < goal.length; ++k, index /= goal.alphabet.order) {
    digits[k] = index % goal.alphabet.order;
  }
  return digits;
}

}  // namespace

std::optional<CandidateSource> enumeration(const SearchGoal& goal, uint64_t seed) {
  const double sequences = goal.alphabet.kind == Alphabet::pn
                               ? std::pow(2, goal.state_bits)
                               : std::pow(goal.alphabet.order, goal.length - fixed_digits(goal));
  if (sequences > kMaxSequences) return std::nullopt;
  const int64_t total = std::llround(sequences);
  // A stride near the golden section visits all, and spreads any first part evenly over the space.
  int64_t stride = std::llround(sequences / std::numbers::phi);
  while (std::gcd(stride, total) != 1) ++stride;
  const int64_t start = TaskDraws(seed, DrawPurpose::order, 0).below(total);

  const auto run = [&goal, total, stride, start](int task, const StopTest& stop) {
    std::vector<Digits> found;
    const int64_t end = std::min<int64_t>(total, (task + 1) * kSequencesPerTask);
    for (int64_t i = task * kSequencesPerTask; i < end; ++i) {
      const Digits digits = nth_sequence(goal, static_cast<int>((start + i * stride) % total));
      if (digits != canonical(goal, digits)) continue;
      if (stop()) break;
      if (meets_limits(goal, digits)) found.push_back(digits);
    }
    return found;
  };
  return CandidateSource{"enumeration", (total + kSequencesPerTask - 1) / kSequencesPerTask, run};
}

}  // namespace pucchsim::search
