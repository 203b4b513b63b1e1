#include "sim/scenario/set_library.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sequences/catalogue.h"
#include "text/input_error.h"
#include "text/words.h"

namespace pucchsim {
namespace {

/// A file of the name that a set was stored under, if there is one and it now holds something else.
std::filesystem::path changed_file(const SequenceSet& stored, const std::filesystem::path& beside) {
  const auto is_same = [](const ComplexVector& a, const ComplexVector& b) {
    return std::ranges::equal(a, b, [](Complex x, Complex y) { return std::abs(x - y) < 1e-6; });
  };
  for (const std::filesystem::path& folder : {beside, std::filesystem::path()}) {
    const std::optional<std::filesystem::path> file = set_file(stored.name, folder);
    std::error_code ignored;
    if (!file || !is_regular_file(*file, ignored)) continue;
    try {
      return std::ranges::equal(load_set(stored.name, folder, stored.alphabet).rows, stored.rows, is_same) ? "" : *file;
    } catch (const InputError&) {
      return *file;
    }
  }
  return {};
}

}  // namespace

std::optional<std::string> family_named(const std::string& name) {
  for (const char* family : {"nr-type1", "nr-type2", "nr-gold", "lte", "zc"}) {
    if (fold_name(name) == fold_name(family)) return family;
  }
  return std::nullopt;
}

void SetLibrary::add_stored(const Json& stored) {
  for (const Json& entry : stored) {
    SequenceSet set{.name = entry["file"], .alphabet = entry.value("alphabet", ""), .origin = "stored in the scenario"};
    if (builtin_set(set.name))
      throw InputError(fmt::format("{} is a built-in set; give this one another name", set.name));
    for (const Json& row : entry["values"]) {
      ComplexVector& sequence = set.rows.emplace_back();
      double power = 0;
      for (const Json& element : row) power += std::norm(sequence.emplace_back(element[0], element[1])) / row.size();
      if (std::abs(power - 1) > 1e-4) {
        throw InputError(fmt::format("row {} of {} has mean power {:g}, not 1", set.size() - 1, set.name, power));
      }
    }
    entries_[{set.name, set.alphabet}] = {.set = std::make_shared<const SequenceSet>(set), .is_stored = true};
  }
}

std::shared_ptr<const SequenceSet> SetLibrary::load(const std::string& name, const std::string& alphabet, int length,
                                                    const Place& place) {
  const std::optional<std::string> family = family_named(name);
  const std::string full_name = family ? fmt::format("{}-{}", *family, length) : name;
  std::error_code ignored;
  const bool from_flag = place.is_flag() && set_file(name, {});
  const std::filesystem::path folder = from_flag ? "" : folder_;
  const std::filesystem::path file = set_file(name, folder).value_or(folder / name);
  Entry& entry = entries_[{full_name, alphabet}];
  if (entry.is_stored && place.is_flag()) {
    if (entry.used) {
      throw InputError(
          fmt::format("'{0}' means both the file and the copy that the scenario holds; write ./{0}", name));
    }
    entry = {};
  }
  if (entry.is_stored && !entry.used) entry.changed_file = changed_file(*entry.set, folder_);
  if (!entry.set) {
    entry.is_builtin = builtin_set(full_name).has_value();
    SequenceSet set = load_set(full_name, folder, alphabet);
    if (!entry.is_builtin) {
      set.name = name;  // as typed, so that no file passes for a built-in set or for another file
      entry.file = file;
    }
    entry.set = std::make_shared<const SequenceSet>(std::move(set));
  } else if (!entry.file.empty() && entry.file != file && !equivalent(entry.file, file, ignored)) {
    throw InputError(fmt::format("'{}' means both {} and {}; give one of them by its full path", name,
                                 entry.file.string(), file.string()));
  }
  entry.used = true;
  return entry.set;
}

void SetLibrary::report(std::vector<std::string>& contents, std::vector<std::string>& remarks) const {
  for (const auto& [source, entry] : entries_) {
    if (!entry.changed_file.empty()) {
      remarks.push_back(
          fmt::format("{} differs from the copy that the scenario holds, and it is the copy that runs; "
                      "--set signal.sequences={} reads the file",
                      entry.changed_file.string(), source.first));
    }
    for (const std::string& note : entry.set->notes)
      (note == entry.set->notes.front() ? contents : remarks).push_back(note);
  }
}

Json SetLibrary::stored() const {
  Json sets = Json::array();
  for (const auto& [source, entry] : entries_) {
    if (entry.is_builtin || !entry.used) continue;
    Json& set = sets.emplace_back(Json{{"file", source.first}});
    if (!source.second.empty()) set["alphabet"] = source.second;
    for (const ComplexVector& row : entry.set->rows) {
      Json& elements = set["values"].emplace_back();
      for (const Complex element : row) elements.push_back({element.real(), element.imag()});
    }
  }
  return sets;
}

}  // namespace pucchsim
