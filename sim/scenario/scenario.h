#pragma once

#include <filesystem>
#include <memory>

#include "sim/scenario/json.h"
#include "sim/scenario/setup.h"

namespace pucchsim {

inline constexpr int kLargestScenarioMib = 2;
inline constexpr int kMostCurves = 4096;
inline constexpr int kMostPointsInAll = 100'000;

struct Curve {
  std::string label;
  Setup setup;
  std::shared_ptr<const Json> overrides;  ///< the keys that its case and sweep set, by dotted path
  std::shared_ptr<const Json> values;     ///< every key that has an effect, by dotted path
  std::string label_start;                ///< the label without the last swept value, which in a comparison is the set
  std::vector<std::string> stated = {};   ///< the paths of the keys that were not left to their defaults
};

struct Scenario {
  std::string name;
  std::vector<Curve> curves;
  /// With its defaults and the sequences of its files: reading this gives the same curves.
  std::shared_ptr<const Json> document;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;  ///< on what its sequence files hold, and where its signals leave NR
};

/// What is said of each curve, by its index; an empty text says nothing. Each remark comes once, behind the label of
/// the first curve that it concerns. One that concerns all follows `of_all`.
std::vector<std::string> remarks_on(const std::vector<Curve>& curves,
                                    const std::function<std::vector<std::string>(size_t)>& remarks,
                                    const std::string& of_all = "");

struct ScenarioOptions {
  std::vector<std::string> settings;  ///< KEY=VALUE, as after --set
  std::vector<std::string> sets;      ///< swept as signal.sequences, after any other sweep
  bool needs_snr = true;
  bool may_be_for_papr = false;         ///< needs no snr_db after all, if it sets a key of `papr`
  bool compares = false;                ///< takes the defaults of `compare`
  bool former_defaults = false;         ///< those of format version 1, so that what it stored goes on as it ran
  bool covers = false;                  ///< takes the defaults of `coverage`
  std::vector<SequenceSet> given = {};  ///< sets that stand in for files of their names
};

/// Reads and checks a scenario. Throws InputError with the file, the line, the key, the value and what is allowed.
Scenario load_scenario(const std::filesystem::path& file, const ScenarioOptions& options = {});

/// The same from text. `file` names it in messages, gives the default name, and anchors relative paths.
Scenario parse_scenario(const std::string& text, const std::filesystem::path& file,
                        const ScenarioOptions& options = {});

/// The same from the document that a result holds.
Scenario stored_scenario(const Json& document, const std::filesystem::path& file, const ScenarioOptions& options = {});

}  // namespace pucchsim
