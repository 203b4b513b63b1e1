#pragma once

#include <optional>

#include "dsp/channel_statistics.h"
#include "dsp/grid.h"

namespace pucchsim {

enum class ReceiverType { correlation, coherent, optimum };
enum class EstimatorType { ls, dft, lmmse, ideal };
enum class Combiner { mrc, irc };
enum class NoisePower { estimated, known };
enum class Prior { generic, channel };
enum class Timing { none, estimate };
enum class TimeInterpolation { average, linear, wiener };

struct DelayWindow {
  double from_us = 0;
  double to_us = 0;

  bool operator==(const DelayWindow&) const = default;
};

/// The scenario reference describes each field under `receiver`.
struct Receiver {
  ReceiverType type = ReceiverType::correlation;
  NoisePower noise = NoisePower::estimated;
  std::optional<double> dtx_to_ack = 0.01;
  int idle_prbs = 0;
  std::optional<DelayWindow> delay_window;
  bool coherent_symbols = false;
  EstimatorType estimator = EstimatorType::lmmse;
  Combiner combiner = Combiner::mrc;
  Prior prior = Prior::generic;
  Timing timing = Timing::none;
  TimeInterpolation time_interpolation = TimeInterpolation::average;

  bool operator==(const Receiver&) const = default;

  /// The elements outside the occasion that the noise is also measured on, on one antenna.
  int idle_elements(const Allocation& allocation) const { return idle_prbs * allocation.elements(); }
};

/// What a receiver is told before the first trial.
struct Briefing {
  Receiver receiver;
  Allocation allocation;
  int antennas = 1;
  bool shaping_in_use = false;  ///< that the user shapes its spectrum, but not how

  // Only for the optimum receiver and `prior: channel`.
  ChannelStatistics channel;
  std::vector<double> shaping;
};

/// What it is given for one batch.
struct Reception {
  const Grid& received;           ///< [antenna][symbol][subcarrier]
  float noise_power = 0;          ///< read only with `noise: known`
  const Grid* channel = nullptr;  ///< read only by the ideal estimator
  RealLanes idle_energy{};        ///< of the idle PRBs, over all antennas
};

}  // namespace pucchsim
