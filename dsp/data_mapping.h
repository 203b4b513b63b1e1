#pragma once

#include <optional>

#include "dsp/allocation.h"
#include "dsp/compressed_matrix.h"
#include "dsp/kernels.h"

namespace pucchsim {

/// Where the modulation symbols of data lie in an allocation: between the pilots, or under block-wise spreading
/// and a DFT (TS 38.211 6.3.1.4, 6.3.2.5.3 and 6.3.2.6.3 to 5). Every repetition carries the same symbols.
class DataMapping {
 public:
  explicit DataMapping(const Allocation& allocation);

  /// Of one repetition.
  int size() const { return size_; }
  /// Those that OFDM symbol l of the allocation carries; none for a DMRS symbol.
  Elements part(Elements symbols, int l) const { return symbols.subspan(firsts_[l], counts_[l]); }
  int first(int l) const { return firsts_[l]; }
  int count(int l) const { return counts_[l]; }

  /// Fills the data elements of one plane of a grid, and leaves the pilots alone.
  void map(ConstElements symbols, Elements plane) const;
  /// The same from their bits. Each OFDM symbol's are modulated in turn, so they stay in the cache.
  void map(const Payload& bits, Elements plane) const;

  /// The adjoint for one OFDM symbol: from its subcarriers, after fold(), to its modulation symbols, times a factor.
  void unmap(ConstElements subcarriers, int l, const ComplexLanes& factor, Elements out) const;
  /// Adds the spectrum's extension to the subcarriers that it repeats, and returns those.
  Elements fold(Elements subcarriers) const;

 private:
  void map_symbol(ConstElements in, int l, Elements plane) const;

  Allocation allocation_;
  std::vector<int> between_pilots_;  ///< the subcarriers of the data in a symbol that has pilots too
  int size_ = 0;
  std::vector<int> firsts_;
  std::vector<int> counts_;
  std::optional<CompressedMatrix> precoder_;  ///< where that is quicker than a transform
  CompressedMatrix inverse_;
};

}  // namespace pucchsim
