#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>

#include "sim/api/runner.h"
#include "sim/results/result_file.h"
#include "sim/scenario/keys/reference.h"

namespace pucchsim::api {
namespace {

/// `plain` is the scenario as it was given. Every receiver must have its curves, since a result holds it alone.
pucchsim::Scenario scenario_for(const Receiver& receiver, const Source& source, const pucchsim::Scenario& plain) {
  require_one_receiver(plain, receiver.name);
  pucchsim::Scenario scenario = read_source(source, {settings_for(receiver)});
  if (!std::ranges::equal(scenario.curves, plain.curves, {}, &pucchsim::Curve::label, &pucchsim::Curve::label))
    throw InputError(fmt::format("the receiver '{}' sets a key that the scenario sweeps", receiver.name));
  for (pucchsim::Curve& curve : scenario.curves) {
    curve.label =
        curve.overrides->empty() && scenario.curves.size() == 1 ? receiver.name : curve.label + ", " + receiver.name;
    Json overrides = *curve.overrides;
    overrides["receiver"] = receiver.name;
    curve.overrides = std::make_shared<const Json>(overrides);
  }
  return scenario;
}

Result run_receivers(const Source& source, const RunOptions& options) {
  Runner runner(options);
  const pucchsim::Scenario plain = read_source(source, {settings_for({})});
  std::vector<pucchsim::Scenario> parts;
  std::set<std::string> names;
  for (const Receiver& receiver : options.receivers) {
    if (receiver.name.empty()) throw InputError("a receiver has no name");
    if (!names.insert(receiver.name).second)
      throw InputError(fmt::format("two receivers are named '{}'; give each a name of its own", receiver.name));
    runner.prepare(receiver, parts.emplace_back(scenario_for(receiver, source, plain)));
  }
  pucchsim::Scenario all{.name = plain.name, .document = plain.document};
  RunState done;
  for (size_t i = 0; i < parts.size(); ++i) {
    RunState state = start_run(parts[i]);
    runner.simulate(state, options.receivers[i].name);
    std::ranges::move(state.curves, std::back_inserter(done.curves));
    std::ranges::move(parts[i].curves, std::back_inserter(all.curves));
    for (const std::string& warning : parts[i].warnings) {
      if (std::ranges::count(all.warnings, warning) == 0) all.warnings.push_back(warning);
    }
  }
  pucchsim::Result result = summarise(all, done);
  runner.add_warnings(all, result);
  Json document = to_json(result);
  document["receivers"] = receivers_json(options.receivers);
  return published(result, document);
}

}  // namespace

struct Scenario::Content {
  Source source;
  pucchsim::Scenario scenario;
};

Scenario Scenario::open(const Source& source) {
  return translating_errors([&] { return Scenario(std::make_shared<Content>(Content{source, read_source(source)})); });
}

Scenario Scenario::load(const std::filesystem::path& file, const std::vector<std::string>& settings) {
  if (file.empty()) throw InputError("the name of the scenario file is empty");
  return open({file, "", settings});
}

Scenario Scenario::parse(const std::string& yaml, const std::vector<std::string>& settings) {
  return open({{}, yaml, settings});
}

std::string Scenario::yaml() const {
  return to_yaml(*content_->scenario.document);
}

Result Scenario::run(const RunOptions& options) const {
  return translating_errors([&] {
    if (!options.receivers.empty()) return run_receivers(content_->source, options);
    Runner runner(options);
    pucchsim::Scenario scenario = content_->scenario;
    runner.prepare({}, scenario);
    RunState state = start_run(scenario);
    runner.simulate(state, scenario.name);
    const pucchsim::Result result = summarise(scenario, state);
    return published(result, to_json(result));
  });
}

}  // namespace pucchsim::api
