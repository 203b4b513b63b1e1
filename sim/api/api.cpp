#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "pucchsim/pucchsim.h"
#include "sequences/catalogue.h"
#include "sequences/correlation.h"
#include "sim/engine/engine.h"
#include "sim/results/result_file.h"
#include "sim/scenario/reference.h"
#include "sim/studies/advice.h"
#include "text/encoding.h"
#include "text/input_error.h"

namespace pucchsim::api {
namespace {

/// The inner types may change from release to release, so none crosses this interface, not even as an exception.
template <typename Function>
auto translating_errors(Function function) {
  try {
    return function();
  } catch (const pucchsim::InputError& error) {
    throw InputError(error.what());
  }
}

Spread published(const pucchsim::Spread& spread) {
  return {spread.max, spread.min, spread.mean};
}

Curve published(const CurveResult& from) {
  Curve curve{from.label, from.domain, published(from.papr_db), published(from.cm_db)};
  for (const auto& [metric, snr] : from.required_snr_db) {
    curve.required_snr_db[std::string(metric->name)] = {snr.target, snr.value, snr.low, snr.high};
  }
  for (const PointResult& measured : from.points) {
    Point& point =
        curve.points.emplace_back(Point{measured.snr_db, measured.trials, measured.stop, {}, measured.threshold});
    for (const auto& [metric, m] : measured.metrics) {
      point.metrics[std::string(metric->name)] = {m.value, m.low, m.high, m.events, m.total};
    }
  }
  curve.path = from.path;
  for (const CurveResult& user : from.users) curve.users.push_back(published(user));
  return curve;
}

Result published(const pucchsim::Result& inner) {
  Result result{inner.name, inner.partial, inner.warnings, {}, json_text(to_json(inner))};
  for (const CurveResult& curve : inner.curves) result.curves.push_back(published(curve));
  return result;
}

SequenceSet checked_set(const Sequences& sequences) {
  if (sequences.empty() || sequences.front().size() < 2)
    throw InputError("a set needs a sequence of two or more elements");
  SequenceSet set{.name = "the set", .rows = sequences};
  for (int r = 0; r < set.size(); ++r) {
    ComplexVector& row = set.rows[r];
    if (row.size() != set.length()) {
      throw InputError(fmt::format("sequence {} has {} elements, and the first has {}", r, row.size(), set.length()));
    }
    double power = 0;
    for (const Complex element : row) power += std::norm(element) / row.size();
    if (!std::isnormal(power)) throw InputError(fmt::format("sequence {} is all zeros, or not finite", r));
    for (Complex& element : row) element /= std::sqrt(power);
  }
  return set;
}

}  // namespace

struct Scenario::Content : pucchsim::Scenario {};

std::string version() {
  return PUCCHSIM_VERSION;
}

Scenario Scenario::load(const std::filesystem::path& file, const std::vector<std::string>& settings) {
  return translating_errors(
      [&] { return Scenario(std::make_shared<Content>(Content{load_scenario(file, {settings})})); });
}

Scenario Scenario::parse(const std::string& yaml, const std::vector<std::string>& settings) {
  return translating_errors([&] {
    return Scenario(
        std::make_shared<Content>(Content{parse_scenario(decode_text(yaml, "scenario"), "scenario", {settings})}));
  });
}

std::string Scenario::yaml() const {
  return to_yaml(*content_->document);
}

Result Scenario::run(const RunOptions& options) const {
  return translating_errors([&] {
    const std::atomic<bool> never;
    Cluster alone;
    pucchsim::Scenario scenario = *content_;
    add_advice(scenario);
    RunState state = start_run(scenario);
    Engine(alone, options.threads > 0 ? options.threads : default_threads(),
           options.cancel != nullptr ? *options.cancel : never)
        .run(state);
    return published(summarise(scenario, state));
  });
}

Result read_result(const std::filesystem::path& path) {
  return translating_errors([&] { return published(pucchsim::read_result(path)); });
}

Sequences load_set(const std::string& name_or_file, const std::string& alphabet) {
  return translating_errors([&] { return pucchsim::load_set(name_or_file, {}, alphabet).rows; });
}

SetMeasures measure_set(const Sequences& sequences, double fdss) {
  if (!(fdss >= 0 && fdss <= 0.5)) throw InputError(fmt::format("fdss: {} is not allowed. Allowed: 0 to 0.5", fdss));
  return translating_errors([&] {
    const SequenceSet set = checked_set(sequences);
    const SetEnvelope envelope = measure_envelope(set, fdss);
    SetMeasures measures{published(envelope.papr_db), published(envelope.cm_db)};
    if (set.size() > 1) {
      measures.method1 = correlate(set, CorrelationMethod::method1).max;
      measures.method5 = correlate(set, CorrelationMethod::method5).max;
    }
    return measures;
  });
}

}  // namespace pucchsim::api
