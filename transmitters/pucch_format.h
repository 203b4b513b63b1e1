#pragma once

#include "dsp/allocation.h"
#include "dsp/hypothesis.h"
#include "transmitters/signal.h"

/// The parts of PUCCH formats 0 and 1 that do not change from trial to trial.
namespace pucchsim {

/// Uplink control information.
struct Uci {
  int harq = 0;  ///< the HARQ bits as a binary number, b(0) first; 1 is ACK
  bool sr = false;

  bool operator==(const Uci&) const = default;
};

/// Every message that the resource can carry: those with a negative SR first, each half in the order of `harq`.
std::vector<Uci> uci_messages(const Signal& signal);

/// What each of uci_messages() looks like on the air.
Hypotheses uci_hypotheses(const Signal& signal);

/// m_cs of format 0, TS 38.213 9.2.3 to 9.2.5.
int message_shift(int bits, Uci message);

/// Whether the hypotheses are shifts and phases of one flat sequence. Then the sequence plays no part in white noise.
inline bool shifts_flat_sequence(const Signal& signal) {
  return signal.selection == Selection::cyclic_shift && is_flat(*signal.sequences);
}

/// In format 0, the pilots are the subcarriers on which all hypotheses agree. Selection by sequence has none.
Allocation pucch_allocation(const Carrier& carrier, const Signal& signal);

/// w_i(m) of TS 38.211 Table 6.3.2.4.1-2.
Complex cover_code(int length, int index, int m);

/// The number of covers that format 1 has: the fewest data or DMRS symbols in a hop.
int cover_count(const Signal& signal);

}  // namespace pucchsim
