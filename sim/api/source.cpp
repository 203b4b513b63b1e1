#include <fmt/core.h>

#include "sequences/catalogue.h"
#include "sim/api/inner.h"
#include "sim/results/open_scenario.h"
#include "sim/scenario/set_library.h"
#include "text/encoding.h"

namespace pucchsim::api {
namespace {

SequenceSet given_set(const std::string& name, const Sequences& sequences) {
  if (builtin_set(name) || family_named(name))
    throw InputError(fmt::format("{} is a built-in set; give this one another name", name));
  try {
    return checked_set(sequences, name);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", name, error.what()));
  }
}

}  // namespace

pucchsim::Scenario read_source(const Source& source, ScenarioOptions options) {
  options.settings.insert(options.settings.begin(), source.settings.begin(), source.settings.end());
  for (const auto& [name, sequences] : source.sets) options.given.push_back(given_set(name, sequences));
  if (source.file.empty()) return parse_scenario(decode_text(source.yaml, "scenario"), "scenario", options);
  return open_scenario(source.file, options);
}

}  // namespace pucchsim::api
