#include "sim/studies/papr/amplifier_study.h"

#include "dsp/roots.h"

namespace pucchsim {
namespace {

/// By how much a point meets a limit; negative if it does not.
using Margin = std::function<double(const OperatingPoint&)>;

/// The measured points on either side of the least back-off that meets a limit. One is null at an end of the range.
struct Bracket {
  const OperatingPoint* fails = nullptr;
  const OperatingPoint* meets = nullptr;
};

Bracket known_bracket(const AmplifierBench& bench, const Margin& margin) {
  Bracket bracket;
  for (auto point = bench.points().rbegin(); point != bench.points().rend() && !bracket.fails; ++point)
    (margin(point->second) < 0 ? bracket.fails : bracket.meets) = &point->second;
  return bracket;
}

/// Measures until one end of the bracket lies so near the limit that a straight line gives the rest.
Bracket close_bracket(AmplifierBench& bench, const Margin& margin) {
  constexpr double kUsualBackoffDb = 2.5;
  constexpr double kNearDb = 0.02;
  if (bench.points().empty()) bench.at(kUsualBackoffDb);
  Bracket ends = known_bracket(bench, margin);
  for (; !bench.cancelled(); ends = known_bracket(bench, margin)) {
    if (!ends.fails && ends.meets->backoff_db > kLeastBackoffDb) {
      bench.at(ends.meets->backoff_db > 1 ? ends.meets->backoff_db / 2.5 : kLeastBackoffDb);
    } else if (!ends.meets && ends.fails->backoff_db < kMostBackoffDb) {
      bench.at(std::min(2 * ends.fails->backoff_db, kMostBackoffDb));
    } else {
      break;
    }
  }
  if (!ends.fails || !ends.meets) return ends;
  const auto shortfall_db = [&](double backoff_db) {
    const double margin_db = bench.cancelled() ? 0 : margin(bench.at(backoff_db));
    return std::abs(margin_db) < kNearDb ? 0 : -margin_db;
  };
  falling_root(shortfall_db, ends.fails->backoff_db, ends.meets->backoff_db, kNearDb);
  return known_bracket(bench, margin);
}

Limit nearest_limit(const OperatingPoint& point) {
  const auto nearest = std::ranges::min_element(point.margins_db, {}, [](auto& entry) { return entry.second.value; });
  return nearest == point.margins_db.end() ? Limit::saturation : nearest->first;
}

double margin_of(const OperatingPoint& point, Limit limit) {
  return point.margin_db(limit).value_or(Estimate{HUGE_VAL}).value;
}

}  // namespace

RequiredBackoff required_backoff(AmplifierBench& bench, Limit limit) {
  const auto [fails, meets] =
      close_bracket(bench, [=](const OperatingPoint& point) { return margin_of(point, limit); });
  if (meets == nullptr || bench.cancelled()) return std::nullopt;
  if (fails == nullptr) return Estimate{kLeastBackoffDb, 0, kLeastBackoffDb};
  // Along the straight line between the two, the margin's interval becomes one of the back-off.
  const Estimate before = fails->margins_db.at(limit);
  const Estimate after = meets->margins_db.at(limit);
  const double slope = (after.value - before.value) / (meets->backoff_db - fails->backoff_db);
  const double value = fails->backoff_db - before.value / slope;
  const Estimate& nearer = -before.value < after.value ? before : after;
  return Estimate{value, std::max(value - (nearer.high - nearer.value) / slope, 0.0),
                  value + (nearer.value - nearer.low) / slope};
}

LargestPower LargestPower::capped(std::optional<double> cap_dbm) const {
  if (!dbm || !cap_dbm) return *this;
  return {saturation_dbm,
          Estimate{std::min(dbm->value, *cap_dbm), std::min(dbm->low, *cap_dbm), std::min(dbm->high, *cap_dbm)},
          *cap_dbm < dbm->value ? Limit::cap : limited_by};
}

LargestPower largest_power(AmplifierBench& bench) {
  const auto least_margin = [](const OperatingPoint& point) { return margin_of(point, nearest_limit(point)); };
  const auto [fails, meets] = close_bracket(bench, least_margin);
  const double saturation_dbm = bench.saturation_dbm();
  if (fails == nullptr) {
    const double dbm = saturation_dbm - kLeastBackoffDb;
    return {saturation_dbm, Estimate{dbm, dbm, dbm}};
  }
  const Limit limit = nearest_limit(meets != nullptr && least_margin(*meets) < -least_margin(*fails) ? *meets : *fails);
  const RequiredBackoff db = required_backoff(bench, limit);
  if (!db) return {saturation_dbm, std::nullopt, limit};
  return {saturation_dbm, Estimate{saturation_dbm - db->value, saturation_dbm - db->high, saturation_dbm - db->low},
          limit};
}

RequiredBackoff AmplifierStudy::for_both_db() const {
  const RequiredBackoff& aclr = required_db.at(Limit::aclr);
  const RequiredBackoff& evm = required_db.at(Limit::evm);
  if (!aclr || !evm) return std::nullopt;
  return Estimate{std::max(aclr->value, evm->value), std::max(aclr->low, evm->low), std::max(aclr->high, evm->high)};
}

std::optional<AmplifierStudy> study_amplifier(TrialRunner& runner, double saturation_dbm) {
  const Setup& setup = runner.setup();
  AmplifierBench bench(runner, saturation_dbm, SampledBand::channel);
  if (!bench.has_signal()) return std::nullopt;
  AmplifierStudy study{.trials = static_cast<uint64_t>(setup.amplifier.trials),
                       .channel = radio_channel(setup.carrier).value_or(RadioChannel()),
                       .aclr_limit_db = setup.amplifier.aclr_limit_db,
                       .evm_limit_percent = evm_limit_percent(setup.signal),
                       .floor_aclr_db = bench.floor_aclr_db()};
  for (const double backoff_db : setup.amplifier.backoff_db) {
    study.points.push_back(bench.at(backoff_db));
    if (runner.cancelled()) return std::nullopt;
  }
  for (const Limit limit : kMeasuredLimits) study.required_db[limit] = required_backoff(bench, limit);
  study.power = largest_power(bench).capped(setup.amplifier.cap_dbm);
  return runner.cancelled() ? std::nullopt : std::optional(study);
}

}  // namespace pucchsim
