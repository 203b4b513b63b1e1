#pragma once

#include <optional>

#include "channels/channel.h"
#include "channels/fade_bias.h"
#include "dsp/compressed_matrix.h"
#include "dsp/delay.h"
#include "dsp/grid.h"
#include "dsp/signal_kernels.h"

namespace pucchsim {

/// The share of a channel's power that a low-rank factor may leave out.
inline constexpr double kFadingTail = 1e-8;

/// Draws one user's channel for a batch of trials.
///
/// Every tap is a sum of Doppler lines with Gaussian gains. With the lines at the Gauss-Chebyshev nodes, that is a
/// Gaussian process whose correlation is J0 to within 1e-9 over the occasion. Seen through an allocation, the taps and
/// the lines each have few strong modes: those are drawn first, and are all that the per-subcarrier model needs.
class Fading {
 public:
  /// The process must hold for `duration`, in useful symbol lengths.
  Fading(const Channel& channel, const Allocation& allocation, double duration);

  /// From now on, draws favour deep fades; see FadeBias.
  void bias_fades(double deepest);

  /// From now on, draws may be of a block's later transmissions, which start so many useful symbol lengths after its
  /// first. The fading is continuous between them.
  void expect_transmissions(const std::vector<double>& starts);

  void draw(const Draws& draws);

  /// Each trial's importance weight: 1 without bias.
  const WeightLanes& weights() const { return weights_; }
  /// Each trial's timing offset.
  const TimeLanes& timing() const { return timing_; }

  /// The per-subcarrier model: the channel of one antenna at the middle of `count` symbols of one hop, from a
  /// subcarrier on. It is valid until another antenna is asked for.
  simd::ChannelRows response(int antenna, int symbol, int count, int subcarrier) {
    if (antenna != spectra_of_) make_spectra(antenna);
    const bool is_merged = !bands_[symbol_bands_[symbol]].weights.empty();
    return {is_merged ? &kOne : &time_(symbol, 0), static_cast<size_t>(count), is_merged ? size_t{1} : time_.columns(),
            &spectra_.plane(symbol_bands_[symbol])[subcarrier], static_cast<size_t>(spectra_.subcarriers())};
  }

  /// The same without hopping, as the product of these two: symbols x modes, and [mode][subcarrier].
  const Matrix<float>& time_weights() const { return time_; }
  ConstElements spectra(int antenna) {
    if (antenna != spectra_of_) make_spectra(antenna);
    return spectra_.plane(0);
  }

  /// The delay of each path without the timing offset, in useful symbol lengths; the LOS ray is the last.
  const std::vector<double>& delays() const { return delays_; }
  /// The shift of each line with the frequency offset, in subcarriers; the LOS ray's is the last.
  const std::vector<double>& shifts() const { return shifts_; }
  /// The same draw in full, as the gain of every line of every path: [antenna][line][path].
  void rays(Grid& out);

 private:
  static constexpr float kOne = 1;

  /// The subcarriers that one or more hops lie on.
  struct Band {
    int first = 0;                            ///< from the middle of the carrier
    std::vector<CompressedMatrix> frequency;  ///< subcarriers x tap modes, for each line mode
    ElementBuffer timing_phases;              ///< where `frequency` leaves them out, and for the LOS ray
    ElementBuffer weights = {};  ///< of the line modes, if it has one symbol: they then merge into one spectrum
  };

  void factorise(const std::vector<double>& lines);
  ComplexVector split_time_modes(const ComplexMatrix& modes);
  void weigh_modes(const std::vector<double>& line_powers, const std::vector<double>& tap_powers);
  void merge_lone_symbols(const ComplexVector& turns);
  void make_spectra(int antenna);
  void draw_retransmission();
  void draw_los();

  Channel channel_;
  Allocation allocation_;
  std::vector<double> delays_;
  std::vector<double> shifts_;
  std::vector<Band> bands_;
  std::vector<int> symbol_bands_;
  Matrix<float> time_;  ///< symbols x the real part of each line mode and of the LOS ray, and any imaginary part
  std::vector<bool> is_complex_;  ///< for each of those modes
  ComplexLanes los_turn_;
  std::vector<int> ranks_;   ///< how many tap modes are strong in each line mode
  Coefficients tap_gains_;   ///< taps x all their modes
  Coefficients line_gains_;  ///< lines x all their modes
  std::optional<Coefficients> antenna_factor_;
  ComplexMatrix line_modes_;  ///< symbols x the strong ones
  std::vector<double> starts_ = {0};
  std::vector<Coefficients> continuations_;  ///< see retransmission_weights()
  std::vector<double> mode_powers_;
  std::optional<FadeBias> bias_;

  Draws draws_;
  Grid strong_;  ///< [antenna mode][line mode][tap mode]
  Grid mixed_;   ///< the same by antenna
  Grid all_modes_;
  Grid scratch_;
  ElementBuffer merged_;
  Grid spectra_;         ///< [band][column of time_][subcarrier]
  int spectra_of_ = -1;  ///< that antenna
  ElementBuffer los_;
  WeightLanes weights_ = all_lanes(1.0);
  TimeLanes timing_{};
};

}  // namespace pucchsim
