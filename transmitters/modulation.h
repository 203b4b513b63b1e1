#pragma once

#include "dsp/random.h"
#include "transmitters/signal.h"

namespace pucchsim {

int bits_per_symbol(Modulation modulation);

/// Random bits as modulation symbols of mean power 1, TS 38.211 5.1.
void draw_symbols(Modulation modulation, RandomStream& random, Rows out);

/// In each trial, the number of bits in which the nearest symbols to `received` differ from `sent`.
IntLanes count_bit_errors(Modulation modulation, ConstRows sent, ConstRows received);

}  // namespace pucchsim
