// With y = x (T kron F) g + n on the pilots, the estimate of g is (G + noise I)^-1 z, where z is the matched pilots
// seen through F^H and G = (T kron F)^H |x|^2 (T kron F). Nothing is divided by a pilot, so spectral zeros do no harm.
#include "dsp/cholesky.h"
#include "receivers/estimation/gram.h"
#include "receivers/estimation/prior.h"
#include "receivers/estimation/smoother.h"

namespace pucchsim {
namespace {

/// Whether two time modes share a pilot symbol, so that pilots of unequal power make them interfere.
bool modes_overlap(const ComplexMatrix& time) {
  for (int l = 0; l < time.rows(); ++l) {
    int used = 0;
    for (int mode = 0; mode < time.columns(); ++mode) used += time(l, mode) != 0.0 ? 1 : 0;
    if (used > 1) return true;
  }
  return false;
}

class LmmseSmoother : public Smoother {
 public:
  LmmseSmoother(const PilotLayout& layout, std::shared_ptr<const PilotModes> modes)
      : time_(layout.time),
        modes_(std::move(modes)),
        rank_(modes_->prior.columns()),
        coefficients_(1, time_.columns(), rank_),
        gains_(coefficients_) {
    const Allocation& allocation = layout.allocation;
    for (const double time_power : column_powers(time_)) {
      for (const double power : modes_->powers) diagonal_.push_back(time_power * power * allocation.pilot_power);
    }
    if (allocation.flat_pilots) return;
    gram_ = Gram(on_pilots(modes_->prior, allocation));
    modes_per_system_ = modes_overlap(time_) ? time_.columns() : 1;
    systems_.assign(time_.columns() / modes_per_system_, Cholesky(modes_per_system_ * rank_));
  }

  void prepare(const Grid& pilot_powers) override {
    for (Cholesky& system : systems_) system.clear();
    for (int l = 0; l < time_.rows(); ++l) {
      for (int f = 0; f < rank_; ++f) add_to_systems(l, f, gram_.column(pilot_powers.at(0, l), f));
    }
  }

  void smooth(Grid& matched, const RealLanes& noise_power, Grid& modes) override {
    for (Cholesky& system : systems_) system.factor(noise_power);
    if (systems_.empty()) {
      for (size_t i = 0; i < diagonal_.size(); ++i) gains_.all()[i].re = 1.F / (noise_power + diagonal_[i]);
    }
    for (int a = 0; a < matched.layers(); ++a) {
      for (int t = 0; t < time_.columns(); ++t) modes_->analysis.apply(matched.at(a, t), coefficients_.at(0, t));
      if (systems_.empty()) simd::multiply(coefficients_.all(), gains_.all(), coefficients_.all());
      for (int s = 0; s < systems_.size(); ++s) systems_[s].solve(coefficients_.at(0, s, modes_per_system_));
      for (int t = 0; t < time_.columns(); ++t) modes_->synthesis.apply(coefficients_.at(0, t), modes.at(a, t));
    }
  }

  ComplexMatrix equivalent_prior() const override { return modes_->prior; }

 private:
  /// Adds column f of pilot symbol l's Gram matrix in frequency to the lower triangle of G.
  void add_to_systems(int l, int f, ConstRows column) {
    for (int t = 0; t < time_.columns(); ++t) {
      const int first = t - t % modes_per_system_;
      for (int other = first; other <= t; ++other) {
        const Complex share = std::conj(time_(l, t)) * time_(l, other);
        if (share == 0.0) continue;
        const ComplexLanes factor = broadcast(share);
        for (int row = t == other ? f : 0; row < rank_; ++row) {
          ComplexLanes& sum =
              systems_[t / modes_per_system_].at((t - first) * rank_ + row, (other - first) * rank_ + f);
          simd::scale_add(column.subspan(row, 1), factor, {&sum, 1});
        }
      }
    }
  }

  ComplexMatrix time_;
  std::shared_ptr<const PilotModes> modes_;
  int rank_;
  std::vector<float> diagonal_;  ///< of G, for flat pilots
  Gram gram_;
  int modes_per_system_ = 1;
  std::vector<Cholesky> systems_;  ///< G for other pilots: all time modes together, or each alone

  Grid coefficients_;
  Grid gains_;
};

}  // namespace

std::unique_ptr<Smoother> lmmse_smoother(const PilotLayout& layout, std::shared_ptr<const PilotModes> modes) {
  return std::make_unique<LmmseSmoother>(layout, std::move(modes));
}

}  // namespace pucchsim
