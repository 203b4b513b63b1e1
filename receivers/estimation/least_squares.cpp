#include "dsp/kernels.h"
#include "receivers/estimation/smoother.h"

namespace pucchsim {
namespace {

/// Least squares is LMMSE with a prior that is this far above any noise.
constexpr double kBoundless = 1e10;

/// The least-squares estimate on the pilots themselves.
///
/// A sequence that is not flat may have spectral zeros. Each pilot therefore also takes a thousandth of its
/// neighbours: that changes little elsewhere, and fills a zero with their weighted mean.
class PilotDivision : public Smoother {
 public:
  explicit PilotDivision(const PilotLayout& layout)
      : kept_(layout.allocation.pilots_per_symbol()),
        shares_(layout.time.columns(), layout.time.rows(),
                [&](int mode, int l) { return std::norm(layout.time(l, mode)); }),
        flat_(layout.allocation.flat_pilots),
        reciprocals_(1, shares_.rows(), layout.allocation.pilots_per_symbol()),
        blended_(reciprocals_.subcarriers()) {
    const std::vector<double> powers = column_powers(layout.time);
    for (int mode = 0; mode < shares_.rows(); ++mode) {
      std::ranges::fill(reciprocals_.at(0, mode), broadcast(1 / (powers[mode] * layout.allocation.pilot_power)));
    }
    variances_ = reciprocals_;
  }

  void prepare(const Grid& pilot_powers) override {
    simd::matrix_product(shares_, pilot_powers.all(), reciprocals_.all());
    for (int mode = 0; mode < shares_.rows(); ++mode) {
      const Elements reciprocals = reciprocals_.at(0, mode);
      const Elements variances = variances_.at(0, mode);
      copy(reciprocals, variances);
      blend(reciprocals, kShare);
      blend(variances, kShare * kShare);
      for (size_t p = 0; p < reciprocals.size(); ++p) {
        reciprocals[p].re = 1.F / (reciprocals[p].re + 1e-7F);
        variances[p].re = variances[p].re * reciprocals[p].re * reciprocals[p].re;
      }
    }
  }

  RealLanes error_variance(int mode) const override {
    RealLanes sum{};
    for (const ComplexLanes& variance : variances_.at(0, mode)) sum = sum + variance.re;
    return sum * (1.F * kept_ / reciprocals_.subcarriers() / reciprocals_.subcarriers());
  }
  RealLanes fitted_dimensions() const override { return all_lanes<float>(kept_ * shares_.rows()); }

 protected:
  int kept_;  ///< dimensions of the pilots of one symbol

  void divide(Elements matched, int mode) {
    if (!flat_) blend(matched, kShare);
    simd::multiply(matched, reciprocals_.at(0, mode), matched);
  }

 private:
  static constexpr float kShare = 1e-3F;

  void blend(Elements values, float share) {
    copy(values, blended_);
    const size_t inner = values.size() - 1;
    simd::add_weighted(values.first(inner), share, ConstElements(blended_).last(inner), values);
    simd::add_weighted(values.last(inner), share, blended_, values.last(inner));
  }

  Coefficients shares_;  ///< of each pilot symbol's power in each mode
  bool flat_;
  Grid reciprocals_;
  Grid variances_;  ///< of each pilot's estimate, over the noise power
  ElementBuffer blended_;
};

class LsSmoother : public PilotDivision {
 public:
  explicit LsSmoother(const PilotLayout& layout) : PilotDivision(layout), width_(layout.allocation.subcarriers) {
    const Allocation& allocation = layout.allocation;
    for (int k = 0, left = 0; k < width_; ++k) {
      const auto has_next = [&] { return left + 1 < allocation.pilots_per_symbol(); };
      if (has_next() && allocation.pilot_subcarrier(left + 1) == k) ++left;
      const float from = allocation.pilot_subcarrier(left);
      shares_of_next_.emplace_back(left, has_next() ? (k - from) / (allocation.pilot_subcarrier(left + 1) - from) : 0);
    }
  }

  void smooth(Grid& matched, const RealLanes& /*noise_power*/, Grid& modes) override {
    for (int a = 0; a < matched.planes(); ++a) {
      for (int mode = 0; mode < matched.symbols(); ++mode) {
        divide(matched.at(a, mode), mode);
        interpolate(matched.at(a, mode), modes.at(a, mode));
      }
    }
  }

  ComplexMatrix equivalent_prior() const override {
    return {width_, width_, [](int k, int mode) { return k == mode ? kBoundless : 0; }};
  }

 private:
  void interpolate(ConstElements pilots, Elements out) const {
    for (int k = 0; k < out.size(); ++k) {
      const auto [left, share] = shares_of_next_[k];
      out[k] = share > 0 ? pilots[left] * (1 - share) + pilots[left + 1] * share : pilots[left];
    }
  }

  int width_;
  std::vector<std::pair<int, float>> shares_of_next_;  ///< by subcarrier: a pilot, and the weight of the one after it
};

class DftSmoother : public PilotDivision {
 public:
  /// Keeps the samples that the prefix touches, and one before them for the leakage of the first; one more on each
  /// side for spectral shaping. There cannot be more than there are runs of pilots.
  DftSmoother(const PilotLayout& layout, bool shaping_in_use)
      : PilotDivision(layout), width_(layout.allocation.subcarriers) {
    const Allocation& allocation = layout.allocation;
    const int pilots = allocation.pilots_per_symbol();
    const int margin = shaping_in_use ? 1 : 0;
    const int runs = pilots / allocation.pilot_run;
    first_tap_ = -std::min(1 + margin, (runs - 1) / 2);
    taps_.resize(std::min(static_cast<int>(std::ceil(kPrefixShare * width_)) + margin - first_tap_ + 1, runs));
    kept_ = taps();
    to_taps_ = CompressedMatrix::of_rows({taps(), pilots, [&](int tap, int p) {
                                            return std::conj(tap_phase(allocation.pilot_subcarrier(p), tap)) /
                                                   static_cast<double>(pilots);
                                          }});
    from_taps_ = CompressedMatrix({width_, taps(), [&](int k, int tap) { return tap_phase(k, tap); }});
  }

  void smooth(Grid& matched, const RealLanes& /*noise_power*/, Grid& modes) override {
    for (int a = 0; a < matched.planes(); ++a) {
      for (int mode = 0; mode < matched.symbols(); ++mode) {
        divide(matched.at(a, mode), mode);
        to_taps_.apply(matched.at(a, mode), taps_);
        from_taps_.apply(taps_, modes.at(a, mode));
      }
    }
  }

  ComplexMatrix equivalent_prior() const override {
    return {width_, taps(), [&](int k, int tap) { return kBoundless * tap_phase(k, tap); }};
  }

 private:
  int taps() const { return static_cast<int>(taps_.size()); }
  Complex tap_phase(double k, int tap) const { return phasor(-k * (first_tap_ + tap) / width_); }

  int width_;
  int first_tap_;
  CompressedMatrix to_taps_;
  CompressedMatrix from_taps_;
  ElementBuffer taps_;
};

}  // namespace

std::unique_ptr<Smoother> ls_smoother(const PilotLayout& layout) {
  return std::make_unique<LsSmoother>(layout);
}

std::unique_ptr<Smoother> dft_smoother(const PilotLayout& layout, bool shaping_in_use) {
  return std::make_unique<DftSmoother>(layout, shaping_in_use);
}

}  // namespace pucchsim
