#include "sequences/reader/sequence_file.h"

#include "sequences/symbol_table.h"
#include "text/files.h"
#include "text/input_error.h"
#include "text/table.h"

namespace pucchsim {

SequenceSet parse_sequence_table(std::string_view text, std::string_view source, std::string_view alphabet) {
  const Table cells = parse_plain_csv(text);
  if (alphabet.empty() || cells.size() < 2 || cells[0][0] != "index") {
    throw InputError(std::string(source) + ": give the alphabet, and a header that starts with 'index'");
  }
  SymbolTable table{std::string(source), std::string(source), parse_alphabet(alphabet)};
  for (size_t r = 1; r < cells.size(); ++r) {
    Symbols& row = table.rows.emplace_back();
    for (size_t c = 1; c < cells[0].size() && !cells[0][c].ends_with("_db"); ++c)
      row.push_back(std::stoi(cells[r].at(c)));
    table.length = static_cast<int>(row.size());
  }
  return to_set(table);
}

SequenceSet read_sequence_file(const std::filesystem::path& path, std::string_view alphabet) {
  SequenceSet set = parse_sequence_table(read_text(path, kMaxSequenceFileMib), path.string(), alphabet);
  set.name = path.stem();
  return set;
}

}  // namespace pucchsim
