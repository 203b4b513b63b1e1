#pragma once

#include "transmitters/data_transmitter.h"

/// What PUCCH formats 2 to 4 share: 3 bits or more, coded, scrambled and modulated, beside a DMRS.
namespace pucchsim::coded_uci {

/// The fields of a Format that are the same for all three.
Format common_format();

/// `coded_bits` are those of one slot. `cure` says which keys give this format more of them, for the message.
void check(const Signal& signal, int coded_bits, const std::string& cure);

// Formats 3 and 4, which are DFT-s-OFDM with whole symbols of DMRS.

int precoded_data_symbols(const Signal& signal);
Allocation precoded_allocation(const Carrier& carrier, const Signal& signal);

}  // namespace pucchsim::coded_uci
