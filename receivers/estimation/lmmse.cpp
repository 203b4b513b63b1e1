// With y = x (T kron F) g + n on the pilots, the estimate of g is (G + noise I)^-1 z, where z is the matched pilots
// seen through F^H and G = (T kron F)^H |x|^2 (T kron F). Nothing is divided by a pilot, so spectral zeros do no harm.
#include <utility>

#include "dsp/kernels.h"
#include "receivers/estimation/pilot_system.h"

namespace pucchsim {
namespace {

class LmmseSmoother : public Smoother {
 public:
  LmmseSmoother(const PilotLayout& layout, std::shared_ptr<const PilotModes> modes, bool learns_powers)
      : modes_(std::move(modes)),
        rank_(modes_->prior.columns()),
        learns_powers_(learns_powers && layout.allocation.flat_pilots && rank_ >= kFewestLearned),
        scales_(rank_, all_lanes(1.F)),
        gains_(1, layout.time.columns(), rank_) {
    const Allocation& allocation = layout.allocation;
    for (const double time_power : column_powers(layout.time)) {
      for (const double power : modes_->powers) diagonal_.push_back(time_power * power * allocation.pilot_power);
    }
    for (const double power : column_powers(modes_->prior)) shares_.push_back(power / allocation.subcarriers);
    if (!allocation.flat_pilots) system_ = pilot_system(layout, modes_);
  }

  void prepare(const Grid& pilot_powers) override { system_->prepare(pilot_powers); }

  void expect_residual_of(std::span<const RealLanes> energies) override { received_ = energies; }

  void smooth(Grid& matched, const RealLanes& noise_power, Grid& modes) override {
    if (coefficients_.empty()) coefficients_ = Grid(matched.planes(), gains_.symbols(), rank_);
    for (int a = 0; a < matched.planes(); ++a) {
      for (int t = 0; t < gains_.symbols(); ++t) modes_->analysis.apply(matched.at(a, t), coefficients_.at(a, t));
    }
    if (learns_powers_) learn_powers(noise_power);
    set_gains(noise_power);
    if (system_) system_->solve(noise_power, gains_.all(), std::exchange(received_, {}), coefficients_);
    const CompressedMatrix& synthesis =
        modes.subcarriers() == matched.subcarriers() ? modes_->on_pilots : modes_->synthesis;
    for (int a = 0; a < matched.planes(); ++a) {
      if (!system_) simd::multiply(coefficients_.plane(a), gains_.all(), coefficients_.plane(a));
      for (int t = 0; t < gains_.symbols(); ++t) synthesis.apply(coefficients_.at(a, t), modes.at(a, t));
    }
  }

  RealLanes error_variance(int mode) const override { return weighted_gains(gains_.at(0, mode), shares_); }
  RealLanes fitted_dimensions() const override { return weighted_gains(gains_.all(), diagonal_); }
  ComplexMatrix equivalent_prior() const override { return modes_->prior; }

 private:
  static constexpr int kFewestLearned = 20;

  PUCCHSIM_WIDE static RealLanes weighted_gains(ConstElements gains, const std::vector<float>& weights) {
    RealLanes sum{};
    for (size_t n = 0; n < gains.size(); ++n) sum = sum + gains[n].re * weights[n];
    return sum;
  }

  PUCCHSIM_WIDE void set_gains(const RealLanes& noise_power) {
    for (int t = 0; t < gains_.symbols(); ++t) {
      for (int f = 0; f < rank_; ++f)
        gains_.at(0, t)[f].re = scales_[f] / (noise_power + scales_[f] * diagonal_[t * rank_ + f]);
    }
  }

  // The modes of a decaying profile lie at one delay after the other, and a real channel leaves most of them empty. So
  // each takes the power that it shows over the noise (James and Stein, 1961), smoothed over its neighbours.
  PUCCHSIM_WIDE void learn_powers(const RealLanes& noise_over_gain) {
    constexpr float kLeastSnr = 0.1F;
    constexpr float kMostScale = 30;
    energies_.assign(rank_ + 2, {});
    RealLanes total{};
    RealLanes expected{};
    for (int f = 0; f < rank_; ++f) {
      for (int a = 0; a < coefficients_.planes(); ++a)
        energies_[f + 1] = energies_[f + 1] + norm(coefficients_.at(a, 0)[f]);
      energies_[f + 1] = energies_[f + 1] * (1 / diagonal_[f]);
      total = total + energies_[f + 1];
      expected = expected + noise_over_gain + diagonal_[f];
    }
    energies_.front() = energies_[1];
    energies_.back() = energies_[rank_];
    const RealLanes per_noise = expected / at_least(total * noise_over_gain, 1e-30F);
    for (int f = 0; f < rank_; ++f) {
      const RealLanes shown = (energies_[f + 1] * 0.5F + (energies_[f] + energies_[f + 2]) * 0.25F) * per_noise + -1.F;
      const RealLanes per_snr = noise_over_gain * (1 / diagonal_[f]);
      scales_[f] = each_lane([&](int i) {
        return std::min(std::max(shown[i] * per_snr[i], std::min(kLeastSnr * per_snr[i], 1.F)), kMostScale);
      });
    }
  }

  std::shared_ptr<const PilotModes> modes_;
  int rank_;
  bool learns_powers_;
  std::vector<float> diagonal_;          ///< of G, for flat pilots
  std::vector<float> shares_;            ///< of each frequency mode in the channel's power
  std::unique_ptr<PilotSystem> system_;  ///< for other pilots

  std::span<const RealLanes> received_;
  std::vector<RealLanes> energies_;
  std::vector<RealLanes> scales_;  ///< on each frequency mode's power
  Grid coefficients_;
  Grid gains_;
};

}  // namespace

std::unique_ptr<Smoother> lmmse_smoother(const PilotLayout& layout, std::shared_ptr<const PilotModes> modes,
                                         bool learns_powers) {
  return std::make_unique<LmmseSmoother>(layout, std::move(modes), learns_powers);
}

}  // namespace pucchsim
