#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>

#include "sequences/sequence_set.h"
#include "sim/scenario/json.h"
#include "sim/scenario/yaml/node.h"

namespace pucchsim {

/// The proper spelling of a family's bare name, such as "lte", which stands for its set of the length that is needed.
std::optional<std::string> family_named(const std::string& name);

/// The sequence sets of one scenario. Each is read once, and those from files can be stored with the result.
class SetLibrary {
 public:
  /// A file that the scenario names is relative to `folder`. One that a flag names is looked for in the working
  /// folder first.
  explicit SetLibrary(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// Takes the value of `sequence_files`, whose sets stand in for the files, except for one that a flag names.
  void add_stored(const Json& stored);

  void add_given(const SequenceSet& set) { entries_[{set.name, ""}] = {std::make_shared<const SequenceSet>(set)}; }

  /// A family's bare name takes `length`. Throws InputError.
  std::shared_ptr<const SequenceSet> load(const std::string& name, const std::string& alphabet, int length,
                                          const Place& place);

  /// Appends what was read from each file, and what the reader has to remark on it.
  void report(std::vector<std::string>& contents, std::vector<std::string>& remarks) const;

  /// The value of `sequence_files` for every file that was asked for.
  Json stored() const;

 private:
  struct Entry {
    std::shared_ptr<const SequenceSet> set;
    std::filesystem::path file;          ///< where it was read, if it was
    std::filesystem::path changed_file;  ///< that a stored set no longer equals
    bool is_stored = false;
    bool is_builtin = false;
    bool used = false;
  };

  std::filesystem::path folder_;
  std::map<std::pair<std::string, std::string>, Entry> entries_;  ///< by name and alphabet
};

}  // namespace pucchsim
