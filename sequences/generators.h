#pragma once

#include <cstdint>
#include <vector>

#include "dsp/complex.h"

namespace pucchsim {

/// c(0) .. c(count - 1) of TS 38.211 5.2.1.
std::vector<uint8_t> gold_bits(uint32_t c_init, int count);

/// r(0) .. r(count - 1) of a reference signal: pairs of those bits as QPSK.
ComplexVector gold_qpsk(uint32_t c_init, int count);

bool is_prime(int number);

/// The c_init of a DMRS, TS 38.211 6.4.1.1.1: (2^17 (symbol + 1)(2 identity + 1) + 2 identity + extra) mod 2^31.
/// `symbol` counts from the start of the frame; `extra` is n_SCID and any term for the CDM group.
uint32_t dmrs_c_init(uint64_t symbol, uint64_t identity, uint64_t extra = 0);

/// The largest prime below `length`: the period of an extended Zadoff-Chu sequence.
int prime_below(int length);

/// exp(-j pi root m (m + 1) / prime) with m = n mod prime, for n = 0 .. length - 1.
ComplexVector zadoff_chu(int root, int prime, int length);

/// QPSK from the 25-bit shift register of the PN study. `state` holds its first 24 bits, lowest first.
ComplexVector pn_sequence(uint32_t state, int length);

/// The root q of group u and sequence number v, TS 38.211 5.2.2.1. At length 30 it is u + 1, of the prime 31.
int type1_root(int length, int u, int v);

/// The low-PAPR type 1 base sequence of group u and number v, TS 38.211 5.2.2.
ComplexVector low_papr_type1(int length, int u, int v);

/// The low-PAPR type 2 sequence for lengths from 30, TS 38.211 5.2.3.1: the unitary DFT of Gold bits as pi/2-BPSK.
ComplexVector low_papr_type2_gold(int length, uint32_t c_init);

}  // namespace pucchsim
