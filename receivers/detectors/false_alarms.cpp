#include "receivers/detectors/false_alarms.h"

#include "dsp/roots.h"

namespace pucchsim {
namespace {

double log_sum(double a, double b) {
  return a == -HUGE_VAL ? b : std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
}

/// P(the largest of `hypotheses` Gamma(branches) energies exceeds t), by inclusion and exclusion.
///
/// That j given energies exceed t has the probability exp(-j t) (sum_{i < branches} t^i / i!)^j. When t is a share of
/// the energy of n elements, each term exp(-j t) t^m of it becomes (n - 1)! / (n - 1 - m)! t^m (1 - j t)^(n - 1 - m)
/// (Cochran, 1941). `series[j - 1]` holds the logarithms of the coefficients of t^m.
double exceedance(double t, const std::vector<std::vector<double>>& series, int n, NoisePower noise) {
  const int hypotheses = static_cast<int>(series.size());
  double probability = 0;
  double signed_choices = -1;
  for (int j = 1; j <= hypotheses && (noise == NoisePower::known || j * t < 1); ++j) {
    signed_choices *= -(hypotheses - j + 1.0) / j;
    double log_falling = 0;
    for (int m = 0; m < series[j - 1].size(); ++m) {
      const double decay = noise == NoisePower::known ? -j * t : log_falling + (n - 1 - m) * std::log1p(-j * t);
      probability += signed_choices * std::exp(series[j - 1][m] + m * std::log(t) + decay);
      log_falling += std::log(n - 1.0 - m);
    }
  }
  return probability;
}

}  // namespace

std::vector<double> orthogonal_thresholds(const std::vector<double>& probabilities, int hypotheses, int branches,
                                          int elements, NoisePower noise) {
  std::vector<double> base(branches);
  for (int i = 1; i < branches; ++i) base[i] = base[i - 1] - std::log(i);
  std::vector<std::vector<double>> series = {base};
  while (series.size() < hypotheses) {
    std::vector<double> product(series.back().size() + branches - 1, -HUGE_VAL);
    for (size_t m = 0; m < series.back().size(); ++m) {
      for (int i = 0; i < branches; ++i) product[m + i] = log_sum(product[m + i], series.back()[m] + base[i]);
    }
    series.push_back(std::move(product));
  }
  std::vector<double> thresholds;
  const double highest = noise == NoisePower::known ? 100 + 3.0 * branches : 1;
  for (const double probability : probabilities) {
    const auto excess = [&](double t) { return exceedance(t, series, elements, noise) - probability; };
    thresholds.push_back(falling_root(excess, 1e-15 * highest, highest, 1e-15 * highest));
  }
  return thresholds;
}

}  // namespace pucchsim
