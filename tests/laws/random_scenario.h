#pragma once

#include <boost/random/mersenne_twister.hpp>
#include <map>
#include <optional>
#include <string>

#include "sim/scenario/scenario.h"

namespace pucchsim::laws {

/// A scenario as the value of each dotted path, the way a user would type it.
using Keys = std::map<std::string, std::string>;
using Random = boost::random::mt19937_64;

std::string text_of(const Keys& keys);

/// The scenario after some changes, and without the keys that then have no effect; none if it is refused. An empty
/// value takes out a key, or a whole section or list.
std::optional<Keys> changed(Keys keys, const Keys& changes = {});

/// Of valid keys. It has one SNR point, unless they give others.
Scenario scenario_of(const Keys& keys);
inline Setup setup_of(const Keys& keys) {
  return scenario_of(keys).curves.front().setup;
}

/// A valid scenario of ordinary size. Every key of the key table may take part.
Keys random_scenario(Random& random, const std::string& format = "");

/// One value of a key; empty if the laws set that key themselves. Throws if its schema suggests no ordinary value.
std::string random_value(const std::string& path, const std::string& schema, Random& random);

}  // namespace pucchsim::laws
