#pragma once

#include <filesystem>

#include "sim/scenario/json.h"

namespace pucchsim {

/// A table with a row for each tap, under headings that name the units, as {delays_ns or normalised_delays, powers_db,
/// los_db}. Throws InputError with the line.
Json read_tap_file(const std::filesystem::path& file);

}  // namespace pucchsim
