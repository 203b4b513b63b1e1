#pragma once

#include "sim/scenario/assignment.h"
#include "sim/scenario/scenario.h"
#include "sim/scenario/set_library.h"

namespace pucchsim {

/// One curve's keys, when its layers have been laid over each other. The layers must outlive it.
class Draft {
 public:
  /// `origin` is blamed for a key that is missing. `has_pucch` is of the whole scenario.
  Draft(Place origin, bool has_pucch) : origin_(std::move(origin)), has_pucch_(has_pucch) {}

  void apply(const Layer& layer);

  struct Resolved {
    Settings settings;
    Json values;    ///< of every key that has an effect, by path
    Json defaults;  ///< the defaults that were taken or would have been, by path
  };

  /// Fills in the defaults and checks that the keys fit together. Throws InputError.
  Resolved resolve(const std::string& default_name, const ScenarioOptions& options, SetLibrary& sets) const;

  const std::map<std::string, const Assignment*>& assignments() const { return assignments_; }
  size_t length_of(const UserList& list) const { return lengths_.contains(&list) ? lengths_.at(&list) : 0; }

  /// Where a key was given, or else something near it.
  Place place_of(const std::string& prefix, const std::string& path) const;

 private:
  void assign(const std::string& prefix, const Assignment& assignment);
  const Assignment* find(const std::string& path) const;
  /// Another user's own assignment, or the one that it inherits.
  const Assignment* lookup(const std::string& prefix, const Key& key) const;
  /// Returns the value that it stored, if any.
  Json read_key(const std::string& prefix, const Key& key, Settings& settings, Json& defaults) const;
  void read_keys(const std::string& prefix, Settings& settings, SetLibrary& sets, Resolved& resolved) const;
  OtherUser read_other(const UserList& list, const std::string& prefix, SetLibrary& sets, Resolved& resolved) const;

  Place origin_;
  bool has_pucch_;
  std::map<std::string, const Assignment*> assignments_;
  std::map<const UserList*, size_t> lengths_;
};

}  // namespace pucchsim
