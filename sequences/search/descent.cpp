#include <algorithm>
#include <array>
#include <limits>
#include <memory>
#include <set>

#include "dsp/fft.h"
#include "sequences/envelope.h"
#include "sequences/search/sources.h"

namespace pucchsim::search {
namespace {

constexpr int kStepsPerTask = 2048;
constexpr int kOversampling = 4;  // enough for an exact mean of abs(x)^6
constexpr int kChunk = 8;         // loops of this fixed length become vector code

struct Chunk {
  std::array<float, kChunk> re{};
  std::array<float, kChunk> im{};
};
using Waveform = std::vector<Chunk>;

/// x += to - from
void replace(Waveform& x, const Waveform& from, const Waveform& to) {
  for (size_t c = 0; c < x.size(); ++c) {
    for (int i = 0; i < kChunk; ++i) x[c].re[i] += to[c].re[i] - from[c].re[i];
    for (int i = 0; i < kChunk; ++i) x[c].im[i] += to[c].im[i] - from[c].im[i];
  }
}

/// The fourth moment of the power of x + to - from, over its mean to the fourth: a smooth stand-in for the peak.
float peakiness(const Waveform& x, const Waveform& from, const Waveform& to) {
  std::array<float, kChunk> powers{};
  std::array<float, kChunk> fourths{};
  for (size_t c = 0; c < x.size(); ++c) {
    for (int i = 0; i < kChunk; ++i) {
      const float re = x[c].re[i] + to[c].re[i] - from[c].re[i];
      const float im = x[c].im[i] + to[c].im[i] - from[c].im[i];
      const float power = re * re + im * im;
      powers[i] += power;
      fourths[i] += (power * power) * (power * power);
    }
  }
  float power = 0;
  float fourth = 0;
  for (int i = 0; i < kChunk; ++i) {
    power += powers[i];
    fourth += fourths[i];
  }
  return fourth / ((power * power) * (power * power));
}

float peak_to_mean(const Waveform& x) {
  float peak = 0;
  float sum = 0;
  for (const Chunk& chunk : x) {
    for (int i = 0; i < kChunk; ++i) {
      const float power = chunk.re[i] * chunk.re[i] + chunk.im[i] * chunk.im[i];
      peak = std::max(peak, power);
      sum += power;
    }
  }
  return peak * static_cast<float>(kChunk * x.size()) / sum;
}

/// Every alphabet is linear: changing a digit adds the same waveform whatever the other digits are.
class Descent {
 public:
  Descent(const SearchGoal& goal, uint64_t seed) : goal_(goal), seed_(seed), order_(goal.alphabet.order) {
    for (int n = 0; n < goal.length; ++n) {
      Digits digits(goal.length);
      for (; digits[n] < order_; ++digits[n]) single_digits_.push_back(waveform(digits));
    }
    for (int step = 1; 2 * step <= order_; step *= 2) steps_.insert({step, order_ - step});
  }

  std::vector<Digits> candidates(int task, const StopTest& stop) const {
    TaskDraws draws(seed_, DrawPurpose::descent, task);
    std::vector<Digits> found;
    for (int steps_left = kStepsPerTask; steps_left > 0 && !stop();) {
      if (std::optional<Digits> digits = descend(draws, steps_left, stop)) found.push_back(*std::move(digits));
    }
    return found;
  }

 private:
  Waveform waveform(const Digits& digits) const {
    ComplexVector samples = sequence_of(goal_, digits);
    const std::vector<double> window = fdss_window(goal_.length, goal_.fdss);
    for (int k = 0; k < goal_.length; ++k) samples[k] *= window[k];
    Waveform x((kOversampling * goal_.length + kChunk - 1) / kChunk);
    samples.resize(kChunk * x.size());
    fft(samples, samples, FftDirection::inverse);
    for (size_t t = 0; t < samples.size(); ++t) {
      x[t / kChunk].re[t % kChunk] = static_cast<float>(samples[t].real());
      x[t / kChunk].im[t % kChunk] = static_cast<float>(samples[t].imag());
    }
    return x;
  }

  const Waveform& single(int position, int digit) const { return single_digits_[position * order_ + digit]; }

  /// A tabu walk from a random start to the first candidate on its way.
  std::optional<Digits> descend(TaskDraws& draws, int& steps_left, const StopTest& stop) const {
    Digits digits(goal_.length);
    for (int& digit : digits) digit = draws.below(order_);
    Waveform x = waveform(digits);
    std::vector<int> frozen_until(goal_.length);
    const double peak_limit = screening_peak(goal_);
    for (int step = 0; steps_left-- > 0; ++step) {
      if (peak_to_mean(x) <= peak_limit) {
        if (stop()) break;
        if (Digits candidate = canonical(goal_, digits); meets_limits(goal_, candidate)) return candidate;
      }
      const auto [position, digit] = best_change(x, digits, frozen_until, step);
      replace(x, single(position, digits[position]), single(position, digit));
      digits[position] = digit;
      frozen_until[position] = step + 2 + draws.below(goal_.length / 3);
    }
    return std::nullopt;
  }

  std::pair<int, int> best_change(const Waveform& x, const Digits& digits, const std::vector<int>& frozen_until,
                                  int now) const {
    std::pair<int, int> best;
    float least = std::numeric_limits<float>::infinity();
    for (int n = 0; n < goal_.length; ++n) {
      if (frozen_until[n] > now) continue;
      for (const int step : steps_) {
        const int digit = (digits[n] + step) % order_;
        if (const float cost = peakiness(x, single(n, digits[n]), single(n, digit)); cost < least) {
          least = cost;
          best = {n, digit};
        }
      }
    }
    return best;
  }

  const SearchGoal& goal_;
  uint64_t seed_;
  int order_;
  std::vector<Waveform> single_digits_;  ///< of the sequences with at most one digit other than zero
  std::set<int> steps_;                  ///< plus and minus the powers of two
};

}  // namespace

CandidateSource descent(const SearchGoal& goal, uint64_t seed) {
  const auto walker = std::make_shared<const Descent>(goal, seed);
  return {"random descent", std::nullopt,
          [walker](int task, const StopTest& stop) { return walker->candidates(task, stop); }};
}

}  // namespace pucchsim::search
