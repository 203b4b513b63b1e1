#pragma once

#include "sequences/reader/elements.h"
#include "sequences/symbol_table.h"

namespace pucchsim::reader {

/// The compiled-in table that starts with these rows, if they have too many symbols for chance; or null.
const SymbolTable* matching_table(const std::vector<Symbols>& rows);

/// The alphabet of whole numbers that nothing declares: that of a compiled-in table which they equal, the one that
/// gives their printed PAPR, or the only one in use with such values. Throws InputError, with the choices, if none is
/// sure.
Alphabet recognise_alphabet(const Sheet& sheet, const Elements& elements, const std::vector<Symbols>& rows);

}  // namespace pucchsim::reader
