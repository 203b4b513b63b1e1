#pragma once

#include <optional>
#include <span>

/// The modulation and coding schemes of the PUSCH, and the size of its transport block (TS 38.214 6.1.4).
namespace pucchsim {

enum class McsTable { qam64, qam256, qam64_low_se };

struct Mcs {
  int bits_per_symbol = 0;
  double code_rate = 0;
  std::optional<double> pi2bpsk_code_rate;  ///< where the row may be sent with pi/2-BPSK instead
};

/// By index, without the reserved ones.
std::span<const Mcs> mcs_rows(McsTable table, bool transform_precoded);

/// For one layer. At most 156 elements of a PRB count.
int transport_block_size(int data_elements_per_prb, int prbs, double code_rate, int bits_per_symbol);

}  // namespace pucchsim
