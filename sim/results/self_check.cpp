#include "sim/results/self_check.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <stdexcept>

namespace pucchsim {
namespace {

void require_order(std::initializer_list<double> figures, const std::string& label, std::string_view figure) {
  constexpr double kRounding = 1e-9;
  for (const double* next = figures.begin() + 1; next != figures.end(); ++next) {
    if (next[-1] <= *next || next[-1] - *next <= kRounding * std::abs(*next)) continue;
    throw std::logic_error(fmt::format("{}: {} is impossible ({:g} should not exceed {:g}), so no result is written",
                                       label, figure, next[-1], *next));
  }
}

}  // namespace

void require_possible(double value, double most, const std::string& label, std::string_view figure) {
  require_order({0, value, std::min(most, std::numeric_limits<double>::max())}, label, figure);
}

void require_possible(const CurveResult& curve) {
  constexpr double kFinite = std::numeric_limits<double>::max();
  for (const PointResult& point : curve.points) {
    for (const auto& [metric, found] : point.metrics) {
      const std::string figure = fmt::format("{} at {:g} dB", metric->name, point.snr_db);
      require_order({0, found.low, found.value, found.high, metric->is_rate ? 1 : kFinite}, curve.label, figure);
    }
    for (const std::vector<Count>* counts : {&point.roc.misses, &point.roc.false_alarms}) {
      for (const Count& count : *counts)
        require_possible(count.x, curve.method == "plain" ? count.n : kFinite, curve.label, "a count of its ROC");
    }
  }
  for (const auto& [metric, needed] : curve.required_snr_db) {
    if (!needed.value) continue;
    require_order(
        {-kFinite, needed.low.value_or(*needed.value), *needed.value, needed.high.value_or(*needed.value), kFinite},
        curve.label, fmt::format("the SNR needed for {}", metric->name));
  }
  require_order({-1e-6, curve.papr_db.min, curve.papr_db.max, kFinite}, curve.label, "its PAPR");
  require_order({-kFinite, curve.cm_db.min, curve.cm_db.max, kFinite}, curve.label, "its cubic metric");
  for (const CurveResult& user : curve.users) require_possible(user);
}

void require_possible(const Json& figures, const std::string& label) {
  const auto end_of = [&](const char* name) -> double {
    return figures[figures.value(name, Json()).is_number() ? name : "value"];
  };
  if (figures.contains("value") && figures["value"].is_number())
    require_order({end_of("low"), end_of("value"), end_of("high")}, label, "a figure outside its interval");
  if (figures.is_number()) require_order({-HUGE_VAL, figures.get<double>()}, label, "a figure that is no number");
  if (!figures.is_structured()) return;
  for (const Json& part : figures) require_possible(part, label);
}

std::optional<std::string> rising_curve_warning(const CurveResult& curve) {
  constexpr double kWidening = 2;  // of the 95 % intervals, to four deviations: a large sweep has many pairs of points
  constexpr double kNotableRise = 1.2;
  for (const Metric metric : {kBler, kBer, kAckMissed, kSrMissed}) {
    const PointResult* lowest = nullptr;
    for (const PointResult* point : curve.points_with(metric)) {
      const MetricResult& later = point->metrics.at(metric);
      if (lowest == nullptr || later.high < lowest->metrics.at(metric).high) lowest = point;
      const MetricResult& earlier = lowest->metrics.at(metric);
      const double chance = kWidening * std::hypot(earlier.high - earlier.value, later.value - later.low);
      if (later.value < kNotableRise * earlier.value || later.value - earlier.value <= chance) continue;
      return fmt::format(
          "{}: {} rises with the SNR, from {:.2g} at {:g} dB to {:.2g} at {:g} dB. The receiver meets something that "
          "it does not expect, such as another user, an offset or a longer channel",
          curve.label, metric->name, earlier.value, lowest->snr_db, later.value, point->snr_db);
    }
  }
  return std::nullopt;
}

}  // namespace pucchsim
