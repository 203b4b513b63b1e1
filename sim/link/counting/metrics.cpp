#include "sim/link/counting/metrics.h"

#include "text/words.h"

namespace pucchsim {

std::optional<Metric> metric_named(std::string_view name) {
  for (const MetricRow& metric : kMetrics) {
    if (fold_name(metric.name) == fold_name(name)) return &metric;
  }
  return std::nullopt;
}

std::vector<Metric> metrics_of(const Setup& setup, int user) {
  const Reporter reporter{setup.signal_of(user), setup.receiver_of(user)};
  std::vector<Metric> metrics;
  for (const MetricRow& metric : kMetrics) {
    if (metric.is_reported(reporter)) metrics.push_back(&metric);
  }
  return metrics;
}

bool is_weighted(const Setup& setup, Metric metric, int user) {
  return setup.stop.method == Sampling::importance &&
         (user > 0 || metric != false_alarm_metric(setup.signal) || traits_of(setup.receiver).needs_true_channel);
}

}  // namespace pucchsim
