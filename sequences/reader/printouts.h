#pragma once

#include <vector>

#include "sequences/reader/sheet.h"

namespace pucchsim::reader {

/// The matrices that MATLAB or Octave has displayed, in blocks of columns or under a common scale factor, or that
/// Octave has saved as text. None if the text is a single plain table, or something else.
std::vector<Sheet> displayed_tables(const Source& source);

/// The tabular and matrix environments of LaTeX, or its bare rows. None if the text is something else.
std::vector<Sheet> latex_tables(const Source& source);

}  // namespace pucchsim::reader
