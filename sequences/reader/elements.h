#pragma once

#include <vector>

#include "sequences/reader/columns.h"

namespace pucchsim::reader {

/// A number of a sequence, and where the file has it.
struct Element {
  Complex value;
  const Cell* cell = nullptr;  ///< in the sheet, which must outlive it
  int line = 0;
  int column = 0;  ///< from 1
};

/// The numbers of a table, without its index, labels and measures.
struct Elements {
  std::vector<std::vector<Element>> rows;
  std::vector<double> papr_db;  ///< printed beside the first rows
  bool complex = false;
  bool named = false;   ///< a header says that the columns are elements
  bool turned = false;  ///< each row was a column of the file

  size_t width() const { return rows[0].size(); }
};

Elements elements_of(const Sheet& sheet, const Columns& columns);

/// The cells of a Sheet::list as one row.
Elements list_elements(const Sheet& sheet);

/// Takes `imaginary`, a real table of the same shape, as the imaginary parts.
void join_parts(const Sheet& sheet, Elements& elements, const Elements& imaginary);

void transpose(Elements& elements);

/// Makes a row of each sequence as the sheet's choices say: pairs the parts, cuts a list, turns columns.
/// Throws InputError for a list whose rows could end anywhere.
void arrange(Sheet& sheet, Elements& elements);

/// Asks or remarks if the shape suggests a sequence in each column, and nothing settles it.
void question_direction(Sheet& sheet, const Elements& elements);

/// "'7' in column 3", for a message.
std::string describe(const Sheet& sheet, const Element& element);

}  // namespace pucchsim::reader
