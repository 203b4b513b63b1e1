#pragma once

#include "coding/ldpc/slices.h"

/// The LDPC code of TS 38.212 5.3.2. A codeword x is cut into columns x_c of Z bits, and in each row of the base graph
///   sum over its entries of x_column((i + shift) mod Z) = 0 mod 2,  i = 0 .. Z - 1.
/// The first four rows and the columns that they reach are the core. Each further row ends in a column of its own.
namespace pucchsim {

inline constexpr int kCoreRows = 4;
inline constexpr int kPuncturedColumns = 2;  ///< the first, which are never sent

struct LdpcEntry {
  int column = 0;
  int shift = 0;
};

struct LdpcCode {
  int base_graph = 0;
  int z = 0;
  int information_bits = 0;    ///< K'; fillers of zero follow, to the end of the systematic columns
  int systematic_columns = 0;  ///< 22 or 10
  std::vector<std::vector<LdpcEntry>> rows;

  int core_columns() const { return systematic_columns + kCoreRows; }
  int length() const { return (systematic_columns + rows.size()) * z; }
  bool is_filler(int n) const { return n >= information_bits && n < systematic_columns * z; }
};

/// The smallest Z of Table 5.3.2-1 that is no less than `least`, which is 384 at most.
int lifting_size_from(int least);

LdpcCode ldpc_code(int base_graph, int z, int information_bits);

/// Completes a codeword of code.length() from its first K' bits.
void ldpc_encode(const LdpcCode& code, std::span<Slice> codeword);

struct SentBits {
  std::vector<uint16_t> positions;  ///< which bit of the codeword each coded bit is
  uint64_t rows = 0;                ///< bit r: row r lies beyond the core, and some of its own column is among them
};

/// The rate matching and interleaving of TS 38.212 5.4.2, with the full buffer, to a block's E coded bits.
SentBits ldpc_sent_bits(const LdpcCode& code, int coded_bits, int bits_per_symbol, int rv);

}  // namespace pucchsim
