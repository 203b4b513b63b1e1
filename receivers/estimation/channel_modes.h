#pragma once

#include "dsp/compressed_matrix.h"
#include "receivers/receiver.h"

namespace pucchsim {

/// The channel of each window as independent modes in time and frequency, for estimating it from a whole codeword.
class ChannelModes {
 public:
  explicit ChannelModes(const ReceiverConfig& config);

  /// Takes the estimate that fit() starts from, and the channel's mean gain over the noise power.
  void start_from(const Grid& estimate, const RealLanes& snr);

  /// Fits the channel to the assumption that `sent` was sent. Returns how much of the received energy that explains,
  /// less the penalty of so strong a channel: the logarithm of the likelihood ratio to noise alone, times the noise
  /// power. `total` is the energy of `received`.
  RealLanes fit(const Grid& received, const RealLanes& total, ConstElements sent, const Grid& estimate);

  /// What the logarithm of the likelihood ratio loses because the channel is unknown: sum ln(1 + snr power).
  RealLanes log_determinant() const;
  /// Like fit(), for the expected values of uncertain symbols. It gives corrections, and no energy.
  void fit_soft(const Grid& received, ConstElements expected, const Grid& estimate);

  /// Adds the corrections of the last fit to the estimate, which the next then starts from.
  void correct(Grid& estimate);

 private:
  struct Window {
    Allocation::Span symbols;
    Coefficients analysis;  ///< time modes x symbols, orthonormal
    Coefficients synthesis;
    std::vector<float> powers;  ///< of each mode, by time mode and frequency mode
    ElementBuffer gains;        ///< 1 / (1 + 1 / (snr power))
    Grid starts;                ///< [antenna][time mode][frequency mode]
    Grid gradients;             ///< of the penalty, at those
    Grid steps;
  };

  Window make_window(const ReceiverConfig& config, const Allocation::Span& symbols) const;
  void analyse(const Window& window, ConstElements elements, Elements modes);
  /// From the steps of one antenna to elements_.
  void synthesise(const Window& window, int antenna);
  void penalise(Window& window, int antenna);

  int width_;
  bool flat_;         ///< every element that is sent has the power 1
  float mean_power_;  ///< of the sent elements, with a boost of the pilots
  std::vector<double> frequency_powers_;
  CompressedMatrix synthesis_;  ///< subcarriers x frequency modes, orthonormal
  CompressedMatrix analysis_;
  std::vector<Window> windows_;

  RealLanes noise_{};  ///< 1 / snr
  RealLanes penalty_{};
  ElementBuffer elements_;
  ElementBuffer spectra_;
  ElementBuffer modes_;
};

}  // namespace pucchsim
