#include "sim/scenario/scenario.h"

#include <fmt/core.h>

#include <set>

#include "sim/scenario/draft.h"
#include "sim/scenario/keys/units.h"
#include "sim/scenario/plan.h"
#include "text/encoding.h"
#include "text/files.h"
#include "text/input_error.h"
#include "text/words.h"

namespace pucchsim {
namespace {

/// The defaults that may be written into the document: those that all curves and users agree on. Null where not.
class SharedDefaults {
 public:
  void add(const Json& defaults) {
    for (const auto& [path, value] : defaults.items()) {
      const UserList* list = list_of(path);
      const std::string key = list != nullptr ? path.substr(path.find('.', path.find('.') + 1) + 1) : path;
      const bool inherits =
          list != nullptr && (list->same_cell || key != "signal.group") && key.find('.') != std::string::npos;
      const auto [entry, is_new] = values_.emplace(inherits ? key : path, value);
      if (!is_new && entry->second != value) entry->second = nullptr;
    }
  }

  Json at(const std::string& path) const { return values_.contains(path) ? values_.at(path) : Json(); }

 private:
  std::map<std::string, Json> values_;
};

void write_keys(Json& document, const std::string& prefix, const std::vector<Key>& keys, const Draft& base,
                const SharedDefaults& defaults) {
  for (const Key& key : keys) {
    const auto given = [&](const std::string& path) { return base.assignments().contains(prefix + path); };
    const std::string path = prefix + key.path;
    for (const UserList& list : user_lists()) {
      if (path != "snr_db") break;  // the lists have no Key, and stand before this one in the document
      document[list.name] = std::vector<Json>(base.length_of(list), Json::object());
      for (size_t i = 0; i < base.length_of(list); ++i) write_keys(document, list.prefix(i), list.keys, base, defaults);
    }
    if (given(key.path)) {
      const Assignment& assignment = *base.assignments().at(path);
      if (assignment.took_effect) set_nested(document, path, assignment.value);
    } else if (!defaults.at(path).is_null() && std::ranges::none_of(key.rivals, given)) {
      set_nested(document, path, defaults.at(path));
    }
  }
}

/// The sections of `papr` in which the user set a key.
std::set<std::string> papr_sections_in(const Draft& base, const std::vector<Curve>& curves) {
  std::set<std::string> sections;
  for (const auto& [path, unused] : base.assignments()) sections.insert(papr_section(path));
  for (const Curve& curve : curves) {
    for (const auto& [path, unused] : curve.overrides->items()) sections.insert(papr_section(path));
  }
  sections.erase("");
  return sections;
}

Json filled_document(const Plan& plan, const Draft& base, const SharedDefaults& defaults, const SetLibrary& sets) {
  Json document = Json::object();
  write_keys(document, "", scenario_keys(), base, defaults);
  for (const Axis& axis : plan.sweep) {
    for (const Variant& variant : axis.variants) document["sweep"][axis.path].push_back(variant.value);
  }
  for (const Variant& variant : plan.cases) {
    Layer effective;
    std::ranges::copy_if(variant.layer, std::back_inserter(effective), &Assignment::took_effect);
    document["cases"][variant.label] = dotted(effective);
  }
  document.erase("sequence_files");
  if (const Json stored = sets.stored(); !stored.empty()) document["sequence_files"] = stored;
  return document;
}

/// The assignments of the file and of the flags that no later flag replaces. One that a flag does replace is not
/// worth a word.
std::set<const Assignment*> left_by_flags(const Plan& plan, const Draft& base) {
  std::set<const Assignment*> left;
  for (const auto& [path, assignment] : base.assignments()) {
    const auto axis = std::ranges::find(plan.sweep, path, &Axis::path);
    if (axis == plan.sweep.end() || !axis->place.is_flag()) left.insert(assignment);
  }
  return left;
}

/// Why a key for all entries of a list met none.
std::string why_no_entry(const UserList& list, const Scenario& scenario) {
  const auto has_none = [&](const Curve& curve) { return (curve.setup.*list.entries).empty(); };
  if (std::ranges::all_of(scenario.curves, has_none)) return "there is no " + list.noun;
  return fmt::format("it reaches only {} that are listed before it; give it in their entries", list.name);
}

/// No key is ignored in silence. One that no curve can use is an error, unless a flag made it so. One that is replaced
/// in every curve gets a warning.
void account_for_unused(const Plan& plan, const Draft& base, const std::function<bool()>& valid_without_flags,
                        Scenario& scenario) {
  enum class From { file, flag, one_case, sweep };
  const std::set<const Assignment*> left = left_by_flags(plan, base);
  const auto account = [&](const Layer& layer, From from) {
    for (const Assignment& assignment : layer) {
      if (assignment.took_effect || assignment.is_implied) continue;
      const auto report = [&](bool is_error, const std::string& reason) {
        const std::string problem = fmt::format("{} has no effect: {}", assignment.value.dump(), reason);
        if (is_error) refuse(assignment.place, assignment.path, problem);
        scenario.warnings.push_back(fmt::format("{}: {}: {}", assignment.place.text(), assignment.path, problem));
      };
      if (assignment.did_not_apply) {
        report(assignment.place.is_flag() || from == From::sweep || !valid_without_flags(),
               "the key applies only to " + assignment.key->applies.text);
      } else if (!assignment.was_assigned) {
        report(from != From::file && plan.cases.empty(), why_no_entry(*list_of(assignment.path), scenario));
      } else if (from == From::one_case || from == From::sweep) {
        report(false, "a sweep or a later key replaces it in every curve");
      } else if (left.contains(&assignment) && assignment.value != assignment.key->fallback.text) {
        report(false, "every case or sweep replaces it");
      }
    }
  };
  account(plan.base, From::file);
  for (const Layer& layer : plan.flags) account(layer, From::flag);
  for (const Variant& variant : plan.cases) account(variant.layer, From::one_case);
  for (const Axis& axis : plan.sweep) {
    for (const Variant& variant : axis.variants) account(variant.layer, From::sweep);
  }
}

std::string joined_labels(std::span<const Variant* const> variants) {
  std::vector<std::string> parts(variants.size());
  std::ranges::transform(variants, parts.begin(), &Variant::label);
  return join(parts, ", ");
}

/// Labels name curves in files and in regression tests, so no two may be alike.
std::string label_of(const std::vector<const Variant*>& variants, const std::string& name,
                     std::set<std::string>& taken) {
  const std::string label = variants.empty() ? name : joined_labels(variants);
  std::string unique = label;
  for (int count = 2; !taken.insert(unique).second; ++count) unique = fmt::format("{} ({})", label, count);
  return unique;
}

std::vector<std::string> signal_notes(const Setup& setup) {
  std::set<std::string> notes;
  const auto add = [&](const Signal& signal, const char* whose) {
    for (const std::string& note : signal.format->notes(signal)) {
      if (!notes.contains(note)) notes.insert(whose + note);
    }
  };
  add(setup.signal, "");
  for (const OtherUser* other : setup.others()) add(other->signal, "another user: ");
  return {notes.begin(), notes.end()};
}

/// Of the keys that the link runs without. `check` cannot know that the command will not be `coverage`.
void warn_of_other_commands(const std::set<std::string>& sections, const Draft& base, const ScenarioOptions& options,
                            Scenario& scenario) {
  const auto warn = [&](const std::string& path, const std::string& name, const char* users) {
    scenario.warnings.push_back(
        fmt::format("{}: {}: only {}; the link runs without it", base.place_of("", path).text(), name, users));
  };
  const bool may_cover = options.covers || options.may_be_for_papr;
  for (const std::string& section : sections) {
    if (section != "amplifier") {
      warn(section + ".", section, "`pucchsim papr` uses this section");
    } else if (!may_cover && !options.compares) {
      warn(section + ".", section, "`papr`, `coverage` and `compare` use this section");
    }
  }
  const auto states_noise = [](const Curve& curve) { return curve.setup.noise_figure_db != Setup().noise_figure_db; };
  if (!may_cover && std::ranges::any_of(scenario.curves, states_noise))
    warn("receiver.noise_figure_db", "receiver.noise_figure_db", "`coverage` uses this key");
}

void require_points(const Scenario& scenario, const Draft& base) {
  size_t points = 0;
  for (const Curve& curve : scenario.curves) {
    if (curve.setup.snr_db.empty()) {
      refuse(base.place_of("", "snr_db"), "snr_db", "this key is required. Allowed: from:step:to, a number or a list");
    }
    points += curve.setup.snr_db.size();
  }
  if (points <= kMostPointsInAll) return;
  refuse(base.place_of("", "snr_db"), "snr_db",
         fmt::format("the curves have {} points in all, more than the limit of {}", points, kMostPointsInAll));
}

bool names_a_pucch(const Plan& plan) {
  const auto in_layer = [](const Layer& layer) {
    return std::ranges::any_of(layer, [](const Assignment& assignment) {
      return assignment.path.ends_with("signal.type") && assignment.value != "pusch";
    });
  };
  const auto in_axis = [&](const Axis& axis) { return std::ranges::any_of(axis.variants, in_layer, &Variant::layer); };
  return in_layer(plan.base) || std::ranges::any_of(plan.flags, in_layer) ||
         std::ranges::any_of(plan.cases, in_layer, &Variant::layer) || std::ranges::any_of(plan.sweep, in_axis);
}

Scenario build(const Node& root, const std::filesystem::path& file, const ScenarioOptions& options) {
  const Plan plan = read_plan(root, options);
  Draft base({file.string()}, names_a_pucch(plan));
  base.apply(plan.base);
  for (const Layer& layer : plan.flags) base.apply(layer);

  SetLibrary sets(file.parent_path());
  if (const auto stored = base.assignments().find("sequence_files"); stored != base.assignments().end()) {
    try {
      sets.add_stored(stored->second->value);
    } catch (const InputError& error) {
      refuse(stored->second->place, "sequence_files", error.what());
    }
  }
  for (const SequenceSet& set : options.given) sets.add_given(set);

  Scenario scenario;
  SharedDefaults defaults;
  std::set<std::string> labels;
  const std::string stem = file.stem().string();
  for (size_t index = 0; index < plan.curve_count(); ++index) {
    const std::vector<const Variant*> variants = plan.variants_of(index);
    Draft draft = base;
    Json overrides = Json::object();
    for (const Variant* variant : variants) {
      draft.apply(variant->layer);
      overrides.update(dotted(variant->layer));
    }
    const Draft::Resolved resolved =
        draft.resolve(is_utf8(stem) && !trim(stem).empty() ? stem : "scenario", options, sets);
    defaults.add(resolved.defaults);
    scenario.name = resolved.settings.name;
    scenario.curves.push_back({label_of(variants, scenario.name, labels), static_cast<const Setup&>(resolved.settings),
                               std::make_shared<const Json>(overrides), std::make_shared<const Json>(resolved.values),
                               variants.empty() ? "" : joined_labels({variants.begin(), variants.end() - 1})});
    for (const auto& [path, unused] : draft.assignments()) scenario.curves.back().stated.push_back(path);
  }
  std::set<std::string> papr_sections = papr_sections_in(base, scenario.curves);
  const bool for_papr = options.may_be_for_papr && !papr_sections.empty() && scenario.curves[0].setup.snr_db.empty();
  if (options.needs_snr && !for_papr) {
    require_points(scenario, base);
    warn_of_other_commands(papr_sections, base, options, scenario);
  } else {
    papr_sections.insert("papr");
  }
  if (options.covers) papr_sections.insert("amplifier");

  const auto valid_without_flags = [&] {
    if (options.settings.empty()) return false;
    try {
      build(root, file, {.needs_snr = false, .given = options.given});
      return true;
    } catch (const InputError&) {
      return false;
    }
  };
  account_for_unused(plan, base, valid_without_flags, scenario);
  std::ranges::move(unit_warnings(plan), std::back_inserter(scenario.warnings));
  Json document = filled_document(plan, base, defaults, sets);
  for (const Key& key : scenario_keys()) {
    const std::string section = papr_section(key.path);
    if (!papr_sections.contains(section)) document.erase(section);
  }
  sets.report(scenario.notes, scenario.warnings);
  const auto notes_of = [&](size_t c) { return signal_notes(scenario.curves[c].setup); };
  std::ranges::move(remarks_on(scenario.curves, notes_of), std::back_inserter(scenario.notes));
  scenario.document = std::make_shared<const Json>(std::move(document));
  return scenario;
}

}  // namespace

std::vector<std::string> remarks_on(const std::vector<Curve>& curves,
                                    const std::function<std::vector<std::string>(size_t)>& remarks,
                                    const std::string& of_all) {
  std::map<std::string, std::vector<const Curve*>> concerned;
  for (size_t c = 0; c < curves.size(); ++c) {
    for (const std::string& remark : remarks(c)) concerned[remark].push_back(&curves[c]);
  }
  concerned.erase("");
  std::vector<std::string> texts;
  for (const auto& [remark, some] : concerned) {
    const std::string more = some.size() > 1 ? fmt::format(" and {} more", some.size() - 1) : "";
    texts.push_back((some.size() == curves.size() ? of_all : fmt::format("{}{}: ", some.front()->label, more)) +
                    remark);
  }
  return texts;
}

Scenario load_scenario(const std::filesystem::path& file, const ScenarioOptions& options) {
  const std::string bytes = read_bytes(file, kLargestScenarioMib);
  const std::string text = decode_text(bytes, file.string());
  Scenario scenario = parse_scenario(text, file, options);
  // A code page is a guess, which matters only where it reaches a label.
  const std::string kept = scenario.document->dump();
  const bool guessed = !is_utf8(bytes) && bytes.find('\0') == std::string::npos;
  if (guessed && std::ranges::any_of(kept, [](char c) { return (c & 0x80) != 0; })) {
    scenario.warnings.push_back(file.string() +
                                ": read as Windows-1252; if a label looks wrong, save the file as UTF-8");
  }
  return scenario;
}

Scenario parse_scenario(const std::string& text, const std::filesystem::path& file, const ScenarioOptions& options) {
  return build(parse_yaml(text, file.string()), file, options);
}

Scenario stored_scenario(const Json& document, const std::filesystem::path& file, const ScenarioOptions& options) {
  return build(parse_yaml(document.dump(), file.string() + ": scenario", false), file, options);
}

}  // namespace pucchsim
