#pragma once

#include <optional>

#include "dsp/allocation.h"

namespace pucchsim {

struct ReceiverType;
struct UserReceiver;

enum class EstimatorType { ls, dft, lmmse, ideal };
enum class Combiner { mrc, irc };
enum class NoisePower { estimated, known };
enum class Prior { generic, channel, learned };
enum class Timing { none, estimate };
enum class TimeInterpolation { average, linear, wiener };

enum class Calibration { noise, scenario };

/// The offsets that are searched.
struct SearchWindow {
  double from = 0;
  double to = 0;

  bool operator==(const SearchWindow&) const = default;
};

/// The scenario reference describes each field under `receiver`.
struct ReceiverSettings {
  const ReceiverType* type = nullptr;
  NoisePower noise = NoisePower::estimated;
  std::optional<double> dtx_to_ack;
  Calibration calibration = Calibration::noise;
  std::optional<double> threshold;  ///< in place of dtx_to_ack
  int idle_prbs = 0;
  std::optional<SearchWindow> delay_window_us;
  std::optional<SearchWindow> frequency_window_hz;
  bool coherent_symbols = false;
  int list_size = 8;
  int iterations = 25;
  EstimatorType estimator = EstimatorType::lmmse;
  Combiner combiner = Combiner::mrc;
  Prior prior = Prior::generic;
  Timing timing = Timing::none;
  TimeInterpolation time_interpolation = TimeInterpolation::average;
  bool detects_only = false;           ///< no key: its bits are never asked for
  const UserReceiver* user = nullptr;  ///< no key: see sim/link/external/user_receiver.h

  bool operator==(const ReceiverSettings&) const = default;

  bool has_threshold() const { return dtx_to_ack || threshold; }
  /// The elements outside the occasion that the noise is also measured on, on one antenna.
  int idle_elements(const Allocation& allocation) const { return idle_prbs * allocation.elements(); }
};

}  // namespace pucchsim
