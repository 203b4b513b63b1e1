#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dsp/complex.h"

namespace pucchsim {

/// How the numbers in a row of a table become a sequence.
struct Alphabet {
  enum Kind {
    psk,         ///< X(k) = exp(j 2 pi a(k) / order)
    qpsk,        ///< X(k) = exp(j pi phi(k) / 4), phi odd
    psk8_time,   ///< the DFT of exp(j pi phi(n) / 8), phi odd
    pi2bpsk,     ///< the DFT of bits as NR's pi/2-BPSK
    pi2bpsk_1d,  ///< bits as pi/2-BPSK with an accumulating rotation, filtered by 1 + D, then a centred DFT
    pn,          ///< two numbers: a PnRowKind, and a register state or a Zadoff-Chu root
    complex,     ///< the elements themselves
  };
  Kind kind = complex;
  int order = 0;  ///< the values that a symbol can take; 0 for pn and complex

  bool operator==(const Alphabet&) const = default;
};

inline bool is_psk_in_frequency(Alphabet alphabet) {
  return alphabet.kind == Alphabet::psk || alphabet.kind == Alphabet::qpsk;
}

inline bool is_pi2bpsk(Alphabet alphabet) {
  return alphabet.kind == Alphabet::pi2bpsk || alphabet.kind == Alphabet::pi2bpsk_1d;
}

/// Whether the symbols are 1 - order, 3 - order .. order - 1, not 0 .. order - 1.
inline bool has_odd_symbols(Alphabet alphabet) {
  return alphabet.kind == Alphabet::qpsk || alphabet.kind == Alphabet::psk8_time;
}

enum PnRowKind { kZadoffChuRow, kPnRow };

inline constexpr int kMaxPskOrder = 1024;
inline constexpr int kPnStateBits = 24;

/// The usual names; "pskM" is valid for any order M from 2 to kMaxPskOrder.
std::vector<std::string> alphabet_names();

/// In any case and usual spelling ("12-PSK", "pi/2-BPSK"). Throws InputError for an unknown name.
Alphabet parse_alphabet(std::string_view name);

std::string name_of(Alphabet alphabet);

bool is_symbol(Alphabet alphabet, double value);

/// The values that is_symbol accepts, in words.
std::string allowed_symbols(Alphabet alphabet);

/// The sequence on the subcarriers, at mean power 1. Only pn needs `length`; the others have a symbol per element.
ComplexVector modulate(Alphabet alphabet, std::span<const int> symbols, int length);

}  // namespace pucchsim
