#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "sim/link/counting/outcome.h"
#include "sim/scenario/setup.h"

namespace pucchsim {

/// What decides whether a user reports a metric.
struct Reporter {
  const Signal& signal;
  const ReceiverSettings& receiver;
  PayloadLayout payload = signal.payload();

  bool has_acks() const { return payload.is_control && payload.bits > 0; }
  bool sr_may_be(SchedulingRequest value) const { return signal.sr == value || signal.sr == SchedulingRequest::random; }
};

/// A metric is the ratio of two fields of Outcome, each summed over the trials.
struct MetricRow {
  std::string_view name;
  RealLanes Outcome::*events;
  RealLanes Outcome::*opportunities;
  bool (*is_reported)(const Reporter&);
  bool is_rate = true;                ///< of events that are counted; else a ratio of energies
  std::string_view missed_with = {};  ///< if its events need a detection: the metric that counts the missed ones
  bool rises = false;                 ///< with the SNR

  /// A value as one that falls: what a share that rises still lacks.
  double falling(double value) const { return rises ? 1 - value : value; }
};

/// In the order of the results. The first that a curve reports counts the errors that stop a point.
inline constexpr std::array kMetrics = {
    MetricRow{"bler", &Outcome::block_errors, &Outcome::blocks,
              [](const Reporter& r) { return r.signal.is_ever_sent(); }},
    MetricRow{"ber", &Outcome::bit_errors, &Outcome::bits, [](const Reporter& r) { return r.payload.bits > 0; }},
    MetricRow{"ack_missed", &Outcome::missed_acks, &Outcome::acks, [](const Reporter& r) { return r.has_acks(); }},
    MetricRow{"nack_to_ack", &Outcome::false_acks, &Outcome::nacks, [](const Reporter& r) { return r.has_acks(); },
              true, "ack_missed"},
    MetricRow{"dtx_to_ack", &Outcome::acks_in_dtx, &Outcome::bits,
              [](const Reporter& r) { return r.has_acks() && r.receiver.has_threshold(); }},
    MetricRow{"sr_missed", &Outcome::missed_srs, &Outcome::positive_srs,
              [](const Reporter& r) { return r.sr_may_be(SchedulingRequest::positive); }},
    MetricRow{"sr_false", &Outcome::false_srs, &Outcome::negative_srs,
              [](const Reporter& r) { return r.payload.is_lone_sr() || r.sr_may_be(SchedulingRequest::negative); },
              true, "ack_missed"},
    MetricRow{"nmse", &Outcome::estimate_error, &Outcome::channel_energy,
              [](const Reporter& r) { return r.signal.is_ever_sent() && traits_of(r.receiver).gives_estimate; }, false},
    MetricRow{"undetected", &Outcome::undetected, &Outcome::blocks,
              [](const Reporter& r) { return r.payload.has_crc(); }, true, "ack_missed"},
    MetricRow{"throughput",
              &Outcome::delivered,
              &Outcome::transmissions,
              [](const Reporter& r) { return r.payload.is_transport_block(); },
              true,
              {},
              true},
};

/// Pointers into kMetrics sort in its order.
using Metric = const MetricRow*;

constexpr Metric metric_row(std::string_view name) {
  return &*std::ranges::find(kMetrics, name, &MetricRow::name);
}

inline constexpr Metric kBler = metric_row("bler");
inline constexpr Metric kBer = metric_row("ber");
inline constexpr Metric kAckMissed = metric_row("ack_missed");
inline constexpr Metric kNackToAck = metric_row("nack_to_ack");
inline constexpr Metric kDtxToAck = metric_row("dtx_to_ack");
inline constexpr Metric kSrMissed = metric_row("sr_missed");
inline constexpr Metric kSrFalse = metric_row("sr_false");
inline constexpr Metric kNmse = metric_row("nmse");
inline constexpr Metric kUndetected = metric_row("undetected");

/// In any usual spelling.
std::optional<Metric> metric_named(std::string_view name);

/// The metrics that a user of a curve reports.
std::vector<Metric> metrics_of(const Setup& setup, int user = 0);

/// The one that is measured while the user is in DTX, and that the threshold is set by.
inline Metric false_alarm_metric(const Signal& signal) {
  return signal.payload().is_lone_sr() ? kSrFalse : kDtxToAck;
}

/// The one that a higher threshold raises in its place.
inline Metric miss_metric(const Signal& signal) {
  return signal.payload().is_lone_sr() ? kSrMissed : kAckMissed;
}

/// Whether the trials count by their importance weights. The wanted user's fades play no part while it is in DTX,
/// unless its receiver is told them.
bool is_weighted(const Setup& setup, Metric metric, int user = 0);

}  // namespace pucchsim
