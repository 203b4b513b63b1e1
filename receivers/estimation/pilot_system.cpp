#include "receivers/estimation/pilot_system.h"

#include "dsp/cholesky.h"
#include "receivers/estimation/gram.h"
#include "receivers/estimation/prior.h"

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

class FactoredSystem : public PilotSystem {
 public:
  FactoredSystem(const PilotLayout& layout, const PilotModes& modes)
      : time_(layout.time),
        rank_(modes.prior.columns()),
        gram_(on_pilots(modes.prior, layout.allocation)),
        modes_per_system_(modes_overlap(time_) ? time_.columns() : 1),
        systems_(time_.columns() / modes_per_system_, Cholesky(modes_per_system_ * rank_)) {}

  void prepare(const Grid& pilot_powers) override {
    for (Cholesky& system : systems_) system.clear();
    for (int l = 0; l < time_.rows(); ++l) {
      for (int f = 0; f < rank_; ++f) add_to_systems(l, f, gram_.column(pilot_powers.at(0, l), f));
    }
  }

  void solve(const RealLanes& noise_power, ConstElements /*gains*/, std::span<const RealLanes> /*energies*/,
             Grid& coefficients) override {
    for (int s = 0; s < systems_.size(); ++s) {
      systems_[s].factor(noise_power);
      for (int a = 0; a < coefficients.planes(); ++a) systems_[s].solve(coefficients.at(a, s, modes_per_system_));
    }
  }

 private:
  /// Adds column f of pilot symbol l's Gram matrix in frequency to the lower triangle of G.
  PUCCHSIM_WIDE void add_to_systems(int l, int f, ConstElements column) {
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
  int rank_;
  Gram gram_;
  int modes_per_system_;
  std::vector<Cholesky> systems_;  ///< all time modes together, or each alone
};

/// Smooth modes see the mean of many pilots' powers, so the solution for flat pilots is a good preconditioner.
class IteratedSystem : public PilotSystem {
 public:
  IteratedSystem(const PilotLayout& layout, std::shared_ptr<const PilotModes> modes)
      : modes_(std::move(modes)),
        to_symbols_(layout.time),
        to_modes_(adjoint(layout.time)),
        pilot_energy_(layout.allocation.pilot_power * layout.allocation.pilots_per_symbol() * layout.time.rows()),
        of_modes_(1, layout.time.columns(), layout.allocation.pilots_per_symbol()),
        of_symbols_(1, layout.time.rows(), layout.allocation.pilots_per_symbol()),
        residual_(layout.time.columns() * modes_->prior.columns()),
        direction_(residual_),
        product_(residual_) {}

  void prepare(const Grid& pilot_powers) override { powers_ = pilot_powers; }

  void solve(const RealLanes& noise_power, ConstElements gains, std::span<const RealLanes> energies,
             Grid& coefficients) override {
    for (int a = 0; a < coefficients.planes(); ++a)
      iterate(noise_power, gains, energies.empty() ? RealLanes{} : energies[a], coefficients.plane(a));
  }

 private:
  // `error` is about the energy by which the fit misses the solution on the pilots. A trial stops once that is a small
  // share of the noise that the fit takes in, or of the energy that it has `left`, whatever the others do.
  void iterate(const RealLanes& noise_power, ConstElements gains, RealLanes left, Elements x) {
    constexpr int kMostSteps = 40;
    constexpr float kShareOfNoise = 0.005F;
    copy(x, residual_);
    clear(x);
    simd::multiply(residual_, gains, direction_);
    RealLanes error = simd::dot(residual_, direction_).re;
    const RealLanes least =
        error * at_least(noise_power / (noise_power + pilot_energy_ / x.size()) * kShareOfNoise, 1e-9F);
    for (int step = 0; step < kMostSteps; ++step) {
      const RealLanes enough = at_least(least, left * kShareOfNoise);
      if (!any_above(error - enough, 0)) return;
      multiply(noise_power);
      const RealLanes curvature = simd::dot(direction_, product_).re;
      const RealLanes length = each_lane([&](int i) { return error[i] > enough[i] ? error[i] / curvature[i] : 0.F; });
      simd::scale_add(direction_, {length, {}}, x);
      simd::scale_add(product_, {length * -1.F, {}}, residual_);
      simd::multiply(residual_, gains, product_);
      const RealLanes next = simd::dot(residual_, product_).re;
      simd::scale(direction_, {next / at_least(error, 1e-30F), {}}, direction_);
      simd::add_weighted(direction_, 1, product_, direction_);
      left = left - length * error;
      error = next;
    }
  }

  /// product_ = (G + noise I) direction_
  void multiply(const RealLanes& noise_power) {
    const size_t rank = modes_->prior.columns();
    for (int t = 0; t < of_modes_.symbols(); ++t)
      modes_->on_pilots.apply(ConstElements(direction_).subspan(t * rank, rank), of_modes_.at(0, t));
    simd::matrix_product(to_symbols_, of_modes_.all(), of_symbols_.all());
    simd::multiply(of_symbols_.all(), powers_.all(), of_symbols_.all());
    simd::matrix_product(to_modes_, of_symbols_.all(), of_modes_.all());
    for (int t = 0; t < of_modes_.symbols(); ++t)
      modes_->analysis.apply(of_modes_.at(0, t), Elements(product_).subspan(t * rank, rank));
    simd::scale_add(direction_, {noise_power, {}}, product_);
  }

  std::shared_ptr<const PilotModes> modes_;
  Coefficients to_symbols_;
  Coefficients to_modes_;
  float pilot_energy_;
  Grid powers_;
  Grid of_modes_;
  Grid of_symbols_;
  ElementBuffer residual_;
  ElementBuffer direction_;
  ElementBuffer product_;
};

}  // namespace

std::unique_ptr<PilotSystem> pilot_system(const PilotLayout& layout, std::shared_ptr<const PilotModes> modes) {
  constexpr int kMostFactored = 24;
  if (modes->prior.columns() <= kMostFactored) return std::make_unique<FactoredSystem>(layout, *modes);
  return std::make_unique<IteratedSystem>(layout, std::move(modes));
}

}  // namespace pucchsim
