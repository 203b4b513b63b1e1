#pragma once

#include "receivers/receiver.h"

namespace pucchsim {

/// The share of a prior's power that is left out. No coded block needs an estimate that is better than that.
double prior_tail(const PayloadLayout& payload);

/// The power below which a mode of the prior shows only far above the SNR that a coded block needs. For QPSK and BPSK
/// it is `most`.
double least_power_under_code(Modulation modulation, double most);

/// What a coherent receiver assumes about the channel over the subcarriers of a window: F with h = F g for white g.
///
/// The generic prior knows only the cyclic prefix P. 98 % of its power decays as exp(-delay / (P / 6)) up to P, and
/// 2 % is spread evenly from -P / 4 to P. If the user shapes its spectrum, 6 % of the power moves one sample to either
/// side, which is what the shaping mask of TS 38.101-1 leaves room for. After timing estimation, the mean delay is 0.
/// With a margin, the generic modes are those of a band that has so many more subcarriers, below if it is negative.
ComplexMatrix frequency_prior(const ReceiverConfig& config, Prior prior, int margin = 0);

/// The generic prior's modes as rows, each weighted as the likelihood ratio does at the SNR where detection is decided.
ComplexMatrix detection_filters(const ReceiverConfig& config);

/// The same for a receiver whose priors start at the delay 0.
inline ReceiverConfig without_timing(ReceiverConfig config) {
  config.settings.timing = Timing::none;
  return config;
}

/// T with h = T g over the symbols of a window, for white g. The generic prior has a Doppler of 0.5 % of the subcarrier
/// spacing, and a tenth of its power at up to 4 %, which leaves room for a frequency offset. For data that is a
/// hundredth: more would bend the estimate between the pilots by too much for QAM.
ComplexMatrix time_modes(const ReceiverConfig& config, const Allocation::Span& window);

/// How the channel over the symbols of a window follows from a few modes: h(symbol) = sum_i weights(symbol, i) mode(i).
/// The columns are orthogonal over the pilot symbols.
ComplexMatrix time_prior(const ReceiverConfig& config, const Allocation::Span& window, TimeInterpolation interpolation);

/// The rows of a frequency prior that lie on pilots.
ComplexMatrix on_pilots(const ComplexMatrix& prior, const Allocation& allocation);

/// The symbols of a window that have pilots, counted from its first.
std::vector<int> pilot_symbols(const Allocation& allocation, const Allocation::Span& window);

}  // namespace pucchsim
