#pragma once

#include <string>

#include "sim/scenario/json.h"

/// Text that is generated from the declared keys.
namespace pucchsim {

/// The tables of docs/scenario-keys.md.
std::string key_reference();

/// A JSON Schema for editors. It knows the proper spellings, and the program accepts more.
std::string scenario_schema();

/// A scenario's document as YAML.
std::string to_yaml(const Json& document);

}  // namespace pucchsim
