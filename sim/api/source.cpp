#include <fmt/core.h>

#include "sequences/catalogue.h"
#include "sim/api/inner.h"
#include "sim/results/open_scenario.h"
#include "text/encoding.h"
#include "text/words.h"

namespace pucchsim::api {
namespace {

SequenceSet given_set(const std::string& name, const Sequences& sequences) {
  // A family's bare name, such as "lte", means its set of the length that is needed.
  constexpr std::array kFamilies = {"nr-type1", "nr-type2", "nr-gold", "lte", "zc"};
  const auto is_named = [&](const char* family) { return fold_name(family) == fold_name(name); };
  if (builtin_set(name) || std::ranges::any_of(kFamilies, is_named))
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
