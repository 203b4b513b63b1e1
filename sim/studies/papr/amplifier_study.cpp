#include "sim/studies/papr/amplifier_study.h"

namespace pucchsim {
namespace {

/// By how much a point meets a limit; negative if it does not.
using Margin = std::function<Estimate(const OperatingPoint&)>;

/// Where the straight line between two close points crosses 0. The margin's interval becomes one of the back-off.
Estimate crossing_between(const OperatingPoint& fails, const OperatingPoint& meets, const Margin& margin) {
  const Estimate before = margin(fails);
  const Estimate after = margin(meets);
  const double slope = (after.value - before.value) / (meets.backoff_db - fails.backoff_db);
  const double value = fails.backoff_db - before.value / slope;
  return {value, std::max(value - (before.high - before.value) / slope, 0.0),
          value + (before.value - before.low) / slope};
}

/// Starts from the listed points, and measures more until the crossing no longer depends on their spacing.
RequiredBackoff required_backoff(const AmplifierBench& bench, std::vector<OperatingPoint> points,
                                 const Margin& margin) {
  constexpr double kBracketDb = 0.13;
  const auto is_short = [&](const OperatingPoint& point) { return margin(point).value < 0; };
  std::ranges::sort(points, std::greater(), &OperatingPoint::backoff_db);
  if (is_short(points.front())) points.insert(points.begin(), bench.measure(kMostBackoffDb));
  if (is_short(points.front())) return std::nullopt;
  if (std::ranges::none_of(points, is_short)) points.push_back(bench.measure(kLeastBackoffDb));
  const auto first_short = std::ranges::find_if(points, is_short);
  if (first_short == points.end()) return Estimate{kLeastBackoffDb, 0, kLeastBackoffDb};

  OperatingPoint fails = *first_short;
  OperatingPoint meets = *std::prev(first_short);
  while (meets.backoff_db - fails.backoff_db > kBracketDb) {
    const OperatingPoint middle = bench.measure((fails.backoff_db + meets.backoff_db) / 2);
    (is_short(middle) ? fails : meets) = middle;
  }
  return crossing_between(fails, meets, margin);
}

}  // namespace

RequiredBackoff AmplifierStudy::for_both_db() const {
  if (!for_aclr_db || !for_evm_db) return std::nullopt;
  return Estimate{std::max(for_aclr_db->value, for_evm_db->value), std::max(for_aclr_db->low, for_evm_db->low),
                  std::max(for_aclr_db->high, for_evm_db->high)};
}

std::optional<AmplifierStudy> study_amplifier(TrialRunner& runner) {
  const Setup& setup = runner.setup();
  const AmplifierBench bench(runner);
  if (!bench.has_signal()) return std::nullopt;
  AmplifierStudy study{.trials = static_cast<uint64_t>(setup.amplifier.trials),
                       .channel = bench.channel(),
                       .aclr_limit_db = setup.amplifier.aclr_limit_db,
                       .evm_limit_percent = evm_limit_percent(setup.signal),
                       .floor_aclr_db = bench.floor_aclr_db()};
  for (const double backoff_db : setup.amplifier.backoff_db) {
    study.points.push_back(bench.measure(backoff_db));
    if (runner.cancelled()) return std::nullopt;
  }
  study.for_aclr_db = required_backoff(bench, study.points, [&](const OperatingPoint& point) {
    const double limit = study.aclr_limit_db;
    return Estimate{point.aclr_db.value - limit, point.aclr_db.low - limit, point.aclr_db.high - limit};
  });
  study.for_evm_db = required_backoff(bench, study.points, [&](const OperatingPoint& point) {
    const double limit = study.evm_limit_percent;
    return Estimate{limit - point.evm_percent.value, limit - point.evm_percent.high, limit - point.evm_percent.low};
  });
  return runner.cancelled() ? std::nullopt : std::optional(study);
}

}  // namespace pucchsim
