#pragma once

namespace pucchsim {

/// Sums over independent trials, each of which adds x events out of n opportunities. They merge by addition.
/// Whole numbers stay exact up to 2^53.
struct RatioSums {
  double x = 0;
  double n = 0;
  double xx = 0;
  double xn = 0;
  double nn = 0;
  double hits = 0;  ///< trials with x > 0

  /// `count` trials with the same outcome.
  void add(double events, double opportunities, double count = 1);
  RatioSums& operator+=(const RatioSums& other);
  bool operator==(const RatioSums&) const = default;

  double ratio() const { return n > 0 ? x / n : 0; }
  /// The variance of ratio(), by the delta method.
  double variance() const;
};

/// A value and its 95 % interval.
struct Estimate {
  double value = 0;
  double low = 0;
  double high = 0;
};

/// The exact (Clopper-Pearson) interval of a proportion. The counts need not be whole.
Estimate binomial_estimate(double events, double total);

/// The number of independent yes-or-no draws that carry as much information as these sums (Korn and Graubard, 1998).
/// Events that come in bursts give fewer than there were opportunities; no events give one for each trial.
double effective_total(const RatioSums& sums);

/// An error rate whose events may cluster within a trial.
Estimate rate_estimate(const RatioSums& sums);

/// A ratio of sums of positive amounts, such as energies or weighted events. The interval is symmetric in the
/// logarithm.
Estimate ratio_estimate(const RatioSums& sums);

double normal_quantile(double probability);
double student_quantile(double probability, double degrees_of_freedom);

}  // namespace pucchsim
