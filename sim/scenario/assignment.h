#pragma once

#include <nlohmann/json.hpp>

#include "sim/scenario/keys/keys.h"

namespace pucchsim {

/// One key with its value, wherever it was written: in the file, a case, a sweep or a flag.
struct Assignment {
  std::string path;          ///< in full and in the declared spelling: "interferers.0.signal.n_id"
  const Key* key = nullptr;  ///< none for a UserList itself, whose value is its length
  Json value;                ///< canonical; null takes the default
  Place place;
  bool is_implied = false;  ///< the program added it, so the user hears nothing of it

  // What became of it while the curves were made.
  mutable bool was_assigned = false;  ///< false for a key of all entries of a list that had none at that moment
  mutable bool took_effect = false;
  mutable bool did_not_apply = false;  ///< to some curve, and is not a value that may stand idle
};

/// The assignments of one mapping. Later layers replace the keys of earlier ones.
using Layer = std::vector<Assignment>;

/// Calls `visit` with the full path, the key and the node of each value under `node`, which stands at `path`. Keys may
/// be nested or dotted. For a UserList itself there is no key. Throws InputError for an unknown key.
using LeafVisitor = std::function<void(const std::string& path, const Key* key, const Node& value)>;
void visit_leaves(const Node& node, const std::string& path, const LeafVisitor& visit);

/// Reads the values under `node` into a layer. Throws InputError for a bad value, a duplicate or a contradiction.
void read_into(Layer& layer, const Node& node, const std::string& path);

/// The canonical value of a leaf, as it is stored in a result.
Json canonical_value(const std::string& path, const Key* key, const Node& node);

/// The keys of a layer as a mapping of dotted paths; a UserList stays one value.
Json dotted(const Layer& layer);

/// Sets a value in nested mappings; "interferers.0" is a place in a list.
void set_nested(Json& document, const std::string& path, const Json& value);

/// "interferers.0." for a path below it, "interferers." for one that means all of them, else nothing.
std::string prefix_of(const Assignment& assignment);

/// Whether it is for every entry of a UserList, as "interferers.sir_db" is.
bool is_for_all(const Assignment& assignment);

[[noreturn]] void refuse(const Place& place, const std::string& path, const std::string& problem);

}  // namespace pucchsim
