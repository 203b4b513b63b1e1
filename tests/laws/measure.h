#pragma once

#include "laws/random_scenario.h"
#include "sim/link/counting/metrics.h"
#include "sim/results/result.h"

/// Short runs of a scenario, and statistical statements about them.
namespace pucchsim::laws {

/// What a law makes of a scenario.
struct Verdict {
  bool applies = false;
  std::string violation = {};  ///< empty if it holds

  Verdict& operator+=(const Verdict& other) {
    applies = applies || other.applies;
    if (violation.empty()) violation = other.violation;
    return *this;
  }
};

/// How long to look. A short run only raises a suspicion, which a long one on other draws must confirm. So a sound
/// program fails one comparison in ten million, and most cost little.
struct Effort {
  uint64_t trials = 0;
  double deviations = 0;
  uint64_t seed = 0;
};
inline constexpr std::array kEfforts = {Effort{384, 1.5, 1}, Effort{1536, 2.5, 2}, Effort{6144, 4.5, 3}};

/// The first violation that every effort shows.
template <typename Check>
Verdict confirmed(Check violation_at) {
  std::string violation;
  for (const Effort& effort : kEfforts) {
    violation = violation_at(effort);
    if (violation.empty()) break;
  }
  return {true, violation};
}

/// Runs to the end, with calibrations as short as the trials allow. Their error is in the intervals.
void simulate(RunState& state, int threads = 1);

/// The same setup gives the same result again, without a second run.
const CurveResult& measure(Setup setup, const std::vector<double>& snrs_db, const Effort& effort);

/// `bler`, or `ber` where blocks are not what is sent.
Metric main_metric(const Signal& signal);

/// Where the wanted user has about one error in ten, and 15 dB above that, where a floor shows.
std::vector<double> telling_snrs_db(const Keys& keys);

/// Whether `a` lies above `factor` times `b` by that many standard deviations.
bool exceeds(const MetricResult& a, const MetricResult& b, double deviations, double factor = 1);

/// That a user of `a` needs no more than `allowance_db` over one of `b`. On a floor, where power is of no use, its rate
/// may be higher by as much instead. It does not apply if either is missing.
Verdict no_worse(const std::optional<Keys>& a, const std::optional<Keys>& b, double allowance_db, int user_of_a = 0,
                 int user_of_b = 0);

/// Both ways.
Verdict alike(const std::optional<Keys>& a, const std::optional<Keys>& b, double allowance_db, int user_of_a = 0,
              int user_of_b = 0);

/// Whether a run warns, in these words.
bool gets_advice(const Keys& keys, std::string_view words = "");

/// Between users that share a waveform, the receiver decides by chance, or by rounding. The run says so.
Verdict unless_users_collide(const Verdict& verdict, const Keys& keys);

}  // namespace pucchsim::laws
