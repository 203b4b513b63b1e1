#pragma once

#include "dsp/payload.h"
#include "transmitters/signal.h"

/// The transport block of a coded PUSCH, TS 38.214 6.1.4.
namespace pucchsim {

/// The modulation that the signal's MCS stands for; QPSK without one.
Modulation usual_modulation(const Signal& signal);

/// `elements_per_prb` carry data, over all symbols.
PayloadLayout transport_layout(const Signal& signal, int elements_per_prb);

/// Throws Conflict for an MCS that does not exist, or a block that does not fit.
void check_transport(const Signal& signal, int elements_per_prb);

/// Throws Conflict for a block that can be sent, but that no receiver is asked to decode.
void check_code_rate(const Signal& signal);

}  // namespace pucchsim
