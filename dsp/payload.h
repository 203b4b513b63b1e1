#pragma once

#include "dsp/lanes.h"

namespace pucchsim {

/// What an occasion carries: `bits` of UCI or data, and after them the scheduling request (SR), if there is one.
struct PayloadLayout {
  int bits = 0;
  bool has_sr = false;
  bool is_control = true;  ///< a 1 is an ACK, and a user may stay silent (DTX)
  int coded_bits = 0;      ///< of one slot, under the code of TS 38.212 for UCI or for data; 0 without one
  double code_rate = 0;    ///< the nominal one of coded data

  bool is_coded() const { return coded_bits > 0; }
  bool is_coded_uci() const { return is_coded() && is_control; }
  bool is_transport_block() const { return is_coded() && !is_control; }
  bool is_uncoded_data() const { return !is_coded() && !is_control; }
  bool has_crc() const { return is_transport_block() || (is_coded() && bits >= 12); }
  int size() const { return bits + (has_sr ? 1 : 0); }
  /// An SR without other bits is sent only if it is positive.
  bool is_lone_sr() const { return bits == 0; }
  /// The bits whose false 1 is a false alarm: the ACKs, or a lone SR.
  int alarm_bits() const { return is_lone_sr() ? 1 : bits; }
};

/// The bits of each trial of a batch. Bit n is at place n mod 32 of word n / 32, and unused places are zero.
struct Payload {
  Payload() = default;
  explicit Payload(int size) : words((size + 31) / 32) {}

  uint32_t bit(int n, int lane) const { return words[n / 32][lane] >> n % 32 & 1; }
  void clear() { std::ranges::fill(words, WordLanes{}); }

  /// Takes the bits of `other` in the trials where `mask` is not 0.
  void take(const IntLanes& mask, const Payload& other) {
    for (size_t w = 0; w < words.size(); ++w) words[w] = select(mask, other.words[w], words[w]);
  }

  /// ORs `values` in from bit n on. They must not reach beyond that word.
  void put(int n, const WordLanes& values) {
    WordLanes& word = words[n / 32];
    word = each_lane([&, place = n % 32](int i) { return word[i] | values[i] << place; });
  }

  std::vector<WordLanes> words;
};

}  // namespace pucchsim
