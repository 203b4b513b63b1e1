#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sequences/alphabet.h"
#include "sequences/sequence_set.h"

namespace pucchsim {

using Symbols = std::vector<int>;

/// A set as a specification prints it: whole numbers, and the alphabet that gives them their meaning.
struct SymbolTable {
  std::string name;
  std::string origin;
  Alphabet alphabet;
  int length = 0;
  std::vector<Symbols> rows;
};

SequenceSet to_set(const SymbolTable& table);

/// The tables compiled in from sequences/tables/, by name.
const std::vector<SymbolTable>& builtin_tables();

/// The compiled-in table of exactly that name, or null.
const SymbolTable* find_table(std::string_view name);

/// A sequence file that leaves nothing open, with each row's PAPR and CM under the shaping `fdss`.
std::string table_file_text(const SymbolTable& table, double fdss);

}  // namespace pucchsim
