#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sequences/sequence_set.h"

namespace pucchsim {

/// A built-in set, or a family of them whose name ends in "-L".
struct CatalogueEntry {
  std::string name;
  std::string length;
  std::string size;
  std::string alphabet;
  std::string origin;
};

std::vector<CatalogueEntry> catalogue();

/// The built-in set of that name, in any case and usual spelling; it carries its proper name.
/// Throws InputError for a known family at a length that it does not have.
std::optional<SequenceSet> builtin_set(std::string_view name);

/// The file that a name such as "mine.mat:phi" stands for, relative to `folder`, if it exists.
std::optional<std::filesystem::path> set_file(std::string_view name, const std::filesystem::path& folder);

/// A built-in set, or else the file of that name, relative to `folder`. Choices may follow a file's name, as in
/// "mine.h:phi:length=12". An empty `alphabet` leaves it to the file.
/// Throws InputError, with the nearest built-in name, if there is neither.
SequenceSet load_set(std::string_view name_or_file, const std::filesystem::path& folder, std::string_view alphabet);

}  // namespace pucchsim
