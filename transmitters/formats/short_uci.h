#pragma once

#include "transmitters/format.h"
#include "transmitters/placement.h"

/// What PUCCH formats 0 and 1 share: up to two HARQ bits and an SR on one PRB, carried by a sequence of length 12.
namespace pucchsim::short_uci {

/// The fields of a Format that are the same for both.
Format common_format();

void check(const Signal& signal);

struct Message {
  int harq = 0;  ///< the HARQ bits as a binary number, b(0) highest, as the specifications write them
  bool sr = false;
  uint32_t payload = 0;
};

/// Every message that is ever sent: those with a negative SR first, each half in the order of `harq`.
std::vector<Message> messages(const Signal& signal);

/// `covers` has a factor for each symbol: in one row, or in a row for each waveform.
std::unique_ptr<Transmitter> transmitter(const Carrier& carrier, const Signal& signal,
                                         const std::vector<ComplexVector>& covers);

}  // namespace pucchsim::short_uci
