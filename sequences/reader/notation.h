#pragma once

#include "sequences/reader/elements.h"

namespace pucchsim::reader {

/// Turns phases into the symbols of a PSK alphabet, or else into complex elements, and +1 and -1 into bits if the
/// alphabet has bits. Real fractions are radians, unasked, only if all are multiples of a usual PSK's step.
void convert_notation(Sheet& sheet, Elements& elements);

}  // namespace pucchsim::reader
