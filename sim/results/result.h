#pragma once

#include "sequences/envelope.h"
#include "sim/engine/run_state.h"
#include "sim/results/crossing.h"
#include "sim/scenario/scenario.h"

namespace pucchsim {

struct MetricResult : Estimate {
  double events = 0;  ///< for nmse, the error's energy; under importance sampling, the trials with an error
  double total = 0;
  double effective_total = 0;  ///< see effective_total(); 0 where the value is not a plain rate
  double threshold_error = 0;  ///< the standard deviation that the calibration adds; the interval includes it
};

/// Misses against false alarms, as the threshold rises.
struct Roc {
  Metric miss_metric = kAckMissed;
  Metric false_alarm_metric = kDtxToAck;
  std::vector<float> thresholds;
  std::vector<Count> misses;
  std::vector<Count> false_alarms;
};

struct PointResult {
  double snr_db = 0;
  uint64_t trials = 0;
  std::string stop;
  std::map<Metric, MetricResult> metrics;
  std::optional<double> threshold;
  Roc roc;
};

/// Each figure is missing where the points do not lie on both sides of it.
struct RequiredSnr {
  double target = 0;
  std::optional<double> value;
  std::optional<double> low;
  std::optional<double> high;
  double interpolation_error_db = 0;  ///< a bound, which the interval includes
};

/// A value and its 95 % interval, each as far as it is known.
struct OpenEstimate {
  std::optional<double> value;
  std::optional<double> low;
  std::optional<double> high;

  bool operator==(const OpenEstimate&) const = default;
};

/// What `coverage` adds to a curve: coupling loss = power - (noise + SNR).
struct Coverage {
  std::string metric;
  double target = 0;
  OpenEstimate snr_db;
  double noise_dbm = 0;  ///< in the allocated PRBs, at one antenna
  double saturation_dbm = 0;
  OpenEstimate power_dbm;
  std::string limited_by;
  OpenEstimate coupling_loss_db;
  OpenEstimate net_gain_db;  ///< over the first curve
};

struct CurveResult {
  std::string label;
  std::shared_ptr<const Json> overrides;
  std::string domain;
  std::string method;
  bool uncoded = false;  ///< bler is that of a slot of uncoded data
  std::string set_name;
  double fdss = 0;  ///< with which the set was measured
  Spread papr_db;
  Spread cm_db;
  std::map<Metric, RequiredSnr> required_snr_db;
  std::vector<PointResult> points;
  std::string path;                ///< empty in a result of format version 1
  std::vector<CurveResult> users;  ///< the same for each of the scenario's `users`
  bool set_is_dmrs = false;        ///< so papr_db and cm_db leave the data out; not kept in files
  std::optional<Coverage> coverage;

  /// The points that have the metric, rising in SNR.
  std::vector<const PointResult*> points_with(Metric metric) const;
  /// One field of the metric along those points.
  std::vector<CurveSample> samples(Metric metric, double Estimate::*field = &Estimate::value) const;
  /// False ACKs are rare where nothing is detected at all, and that meets no target. For such a metric, this is the SNR
  /// from which half or more are detected: infinite if there is none. For the others it is -infinity.
  double detects_from_db(Metric metric) const;
};

struct Result {
  std::string name;
  std::shared_ptr<const Json> scenario;
  bool partial = false;
  std::vector<std::string> warnings;
  std::vector<CurveResult> curves;
  int format_version = 0;  ///< of the file that it was read from
};

/// The label of an entry of a curve's `users`.
std::string user_label(const std::string& curve_label, size_t index);

/// Each curve, followed by its users.
std::vector<const CurveResult*> curves_and_users(const Result& result);

RunState start_run(const Scenario& scenario, std::optional<Metric> folded = std::nullopt);

CurveResult summarise(const Curve& curve, const CurveState& state);
/// The warnings are the scenario's, and then those that the counts give rise to.
Result summarise(const Scenario& scenario, const RunState& state);

}  // namespace pucchsim
