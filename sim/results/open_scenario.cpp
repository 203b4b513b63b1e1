#include "sim/results/open_scenario.h"

#include <nlohmann/json.hpp>

#include "sim/results/result_file.h"
#include "text/files.h"

namespace pucchsim {

Scenario open_scenario(const std::filesystem::path& file, const ScenarioOptions& options) {
  const bool is_result =
      file.extension() == ".json" && read_text(file, kLargestResultMib).find("\"format_version\"") != std::string::npos;
  if (!is_result) return load_scenario(file, options);
  const Json document = read_versioned(file);
  if (document.value("kind", Json()) != "papr") result_from_json(document, file);  // refuses a damaged one
  return scenario_in(document.value("scenario", Json()), document["format_version"], file, options);
}

}  // namespace pucchsim
