#include "sim/studies/baseline.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/results/result_file.h"
#include "text/files.h"
#include "text/input_error.h"
#include "text/previous.h"
#include "text/words.h"

namespace pucchsim {
namespace {

namespace fs = std::filesystem;

/// The results in a folder and below it, but not those that a run has set aside.
void add_files(const fs::path& folder, std::vector<fs::path>& files) {
  std::vector<fs::path> entries(fs::directory_iterator(folder), {});
  std::ranges::sort(entries);
  for (const fs::path& entry : entries) {
    const std::string name = entry.filename();
    if (name.starts_with('.') || name == "previous" || name == "progress.json" || name == "regression.json") continue;
    if (is_directory(entry)) {
      add_files(entry, files);
    } else if (entry.extension() == ".json") {
      files.push_back(entry);
    }
  }
}

/// The keys in which two scenarios differ.
std::vector<std::string> changed_keys(const Json& before, const Json& now) {
  std::vector<std::string> keys;
  for (const nlohmann::json& change : nlohmann::json::diff(before, now)) {
    std::vector<std::string> parts = split(change["path"].get<std::string>().substr(1), '/');
    parts.resize(before.value(parts.front(), Json()).is_object() ? std::min<size_t>(parts.size(), 2) : 1);
    if (std::ranges::count(keys, join(parts, ".")) == 0) keys.push_back(join(parts, "."));
  }
  return keys;
}

/// The scenario file is given relative to the baseline, so that the two can be moved together.
std::optional<BaselineSource> source_in(const Json& document, const fs::path& file) {
  if (!document.contains("source")) return std::nullopt;
  try {
    const fs::path scenario = canonical(file).parent_path() / document["source"].at("file").get<std::string>();
    return BaselineSource{scenario.lexically_normal().lexically_proximate(fs::current_path()),
                          document["source"].at("settings")};
  } catch (const Json::exception&) {
    throw InputError(file.string() + ": the file is damaged: its source needs a file and settings");
  }
}

/// A scenario that was named must not take over the baseline of another of the same name.
void adopt_source(BaselineCheck& check, const std::optional<BaselineSource>& recorded, bool anew) {
  std::error_code ignored;
  if (!check.source) {
    check.source = recorded;
  } else if (recorded && exists(recorded->file, ignored) && !equivalent(recorded->file, check.source->file, ignored)) {
    throw InputError(fmt::format("{} is the baseline of {}; give {} another name", check.file.string(),
                                 recorded->file.string(), check.source->file.string()));
  } else if (recorded && !anew) {
    check.source->settings = recorded->settings;
  }
}

/// The baseline's scenario with the keys that later releases have added, which are no change of the user's.
Json filled_scenario(const BaselineCheck& check) {
  try {
    return *scenario_in(*check.baseline.scenario, check.baseline.format_version, check.file).document;
  } catch (const InputError&) {
    return *check.baseline.scenario;
  }
}

Scenario scenario_of(const BaselineCheck& check, const std::vector<std::string>& settings) {
  if (!check.source)
    return scenario_in(*check.baseline.scenario, check.baseline.format_version, check.file, {settings});
  std::vector<std::string> all = check.source->settings;
  all.insert(all.end(), settings.begin(), settings.end());
  return load_scenario(check.source->file, {all});
}

}  // namespace

std::vector<BaselineCheck> find_baselines(std::vector<std::string> paths) {
  const fs::path usual = "results/baselines";
  if (paths.empty()) paths = {usual};
  std::vector<BaselineCheck> checks;
  for (const fs::path path : paths) {
    std::vector<fs::path> files;
    std::error_code ignored;
    const fs::path by_name = usual / (path.string() + ".json");
    const std::string extension = fold_name(path.extension().string());
    if (is_directory(path, ignored)) {
      add_files(path, files);
    } else if (extension == ".yaml" || extension == ".yml") {
      const fs::path file = usual / (path.stem().string() + ".json");
      if (std::ranges::count(checks, file, &BaselineCheck::file) > 0)
        throw InputError(fmt::format("{}: its baseline {} is named twice", path.string(), file.string()));
      checks.push_back({.name = path.stem(), .file = file, .source = BaselineSource{path}});
      continue;
    } else if (exists(path, ignored) || exists(by_name, ignored)) {
      files = {exists(path, ignored) ? path : by_name};
    }
    if (files.empty()) {
      checks.push_back({path, path, {"no baseline was found there; `regress SCENARIO.yaml --update` makes one"}});
    }
    for (const fs::path& file : files) {
      checks.push_back(
          {file.filename() == "result.json" && file.has_parent_path() ? file.parent_path() : file.stem(), file});
    }
  }
  return checks;
}

std::optional<Scenario> read_baseline(BaselineCheck& check, const std::vector<std::string>& settings, bool may_be_new) {
  if (!check.problems.empty()) return std::nullopt;
  const bool was_named = check.source.has_value();
  std::error_code ignored;
  if (was_named && !exists(check.file, ignored)) {
    const Scenario scenario = scenario_of(check, settings);
    check.is_new = may_be_new;
    if (may_be_new) return scenario;
    check.problems.push_back(fmt::format("no baseline was found at {}; add --update to make it", check.file.string()));
    return std::nullopt;
  }
  std::optional<BaselineSource> recorded;
  try {
    const Json document = read_versioned(check.file);
    check.baseline = result_from_json(document, check.file);
    if (document.value("version", Json()).is_string()) check.release = document["version"];
    recorded = source_in(document, check.file);
  } catch (const InputError& error) {
    check.problems.push_back(fmt::format("unreadable: {}", error.what()));
    return std::nullopt;
  }
  adopt_source(check, recorded, may_be_new);
  check.replaces_other = was_named && !recorded;
  try {
    const Scenario unflagged = scenario_of(check, {});
    const std::vector<std::string> keys = changed_keys(filled_scenario(check), *unflagged.document);
    if (check.source && !keys.empty()) {
      check.notes.push_back(fmt::format("{} is rerun as it is now, and differs from the baseline in {}",
                                        check.source->file.string(), join(keys, ", ")));
    }
  } catch (const InputError& error) {
    if (!was_named) {
      check.problems.push_back(
          fmt::format("{}: {}", check.source ? "its scenario is unreadable" : "unreadable", error.what()));
      return std::nullopt;
    }
  }
  return scenario_of(check, settings);
}

void write_baseline(const BaselineCheck& check) {
  Json document = to_json(check.rerun);
  require_writable_file(check.file);
  if (check.source) {
    const fs::path folder = weakly_canonical(absolute(check.file)).parent_path();
    const fs::path scenario = canonical(absolute(check.source->file).parent_path()) / check.source->file.filename();
    document["source"] = {{"file", scenario.lexically_proximate(folder).string()},
                          {"settings", check.source->settings}};
  }
  if (check.replaces_other) {
    replace_keeping_old(check.file, json_text(document));
  } else {
    write_atomically(check.file, json_text(document));
  }
}

}  // namespace pucchsim
