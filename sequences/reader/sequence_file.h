#pragma once

#include <filesystem>
#include <string_view>

#include "sequences/sequence_set.h"

// A file becomes a set in these steps:
//   tables      the file's tables as Sheets of cells, by lines, literals, printouts or a binary format; one is picked
//   columns     which cells are elements
//   elements    a row for each sequence
//   notation    phases and signs as symbols
//   likeness    whether it derives from a built-in table, which also settles its direction
//   recognise   the alphabet, if nothing states it

namespace pucchsim::reader {

/// The set in a text; docs/sequences.md has the forms. `text` is decoded UTF-8. `file` names it in messages, and its
/// extension tells the language of source code. `alphabet` is empty to leave it to the text. `choices` is what follows
/// the file's name, such as ":phi:length=12".
/// Throws InputError, with the line and the cure, for whatever is wrong or ambiguous.
SequenceSet parse_sequence_table(std::string_view text, std::string_view file, std::string_view alphabet,
                                 std::string_view choices = "");

/// The same from a text in any usual encoding, or a file of MATLAB, NumPy or Excel. The set is named after the file's
/// stem and the chosen table.
SequenceSet read_sequence_file(const std::filesystem::path& path, std::string_view alphabet,
                               std::string_view choices = "");

}  // namespace pucchsim::reader
