#pragma once

#include <filesystem>
#include <string_view>

#include "sequences/sequence_set.h"

namespace pucchsim::reader {

inline constexpr int kMaxSequenceFileMib = 16;
inline constexpr int kMaxSequenceFileRows = 10000;
inline constexpr int kMaxSequenceFileCells = 2000000;

/// The set in a table with a row per sequence; docs/sequences.md has the forms. `text` is decoded UTF-8, `source` names
/// it in messages, and `alphabet` is one of alphabet_names(), or empty to leave it to the text.
/// Throws InputError, with the line and the cure, for whatever is wrong or ambiguous.
SequenceSet parse_sequence_table(std::string_view text, std::string_view source, std::string_view alphabet);

/// The same from a file in any usual encoding. The set is named after the file's stem.
SequenceSet read_sequence_file(const std::filesystem::path& path, std::string_view alphabet);

}  // namespace pucchsim::reader
