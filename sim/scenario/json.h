#pragma once

#include <nlohmann/json_fwd.hpp>

namespace pucchsim {

/// Keeps its keys in the order of writing. Only source files include the full nlohmann/json.hpp.
using Json = nlohmann::ordered_json;

}  // namespace pucchsim
