#include "coding/ldpc/mcs.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "coding/tables.h"

namespace pucchsim {
namespace {

std::vector<Mcs> read_mcs_table(std::string_view number) {
  std::vector<Mcs> rows;
  for (const auto& cells : coding_table("mcs")) {
    if (cells[0] != number) continue;
    // Two rates end in .5, which std::stod would drop in a locale with a decimal comma.
    rows.push_back({std::stoi(cells[2]), (std::stoi(cells[3]) + (cells[3].ends_with(".5") ? 0.5 : 0)) / 1024});
    if (cells.size() > 4 && !cells[4].empty()) rows.back().pi2bpsk_code_rate = std::stoi(cells[4]) / 1024.0;
  }
  return rows;
}

}  // namespace

std::span<const Mcs> mcs_rows(McsTable table, bool transform_precoded) {
  static const std::array tables = {read_mcs_table("5.1.3.1-1"), read_mcs_table("5.1.3.1-2"),
                                    read_mcs_table("5.1.3.1-3"), read_mcs_table("6.1.4.1-1"),
                                    read_mcs_table("5.1.3.1-2"), read_mcs_table("6.1.4.1-2")};
  return tables[static_cast<int>(table) + (transform_precoded ? 3 : 0)];
}

// TS 38.214 5.1.3.2, steps 2 to 4
int transport_block_size(int data_elements_per_prb, int prbs, double code_rate, int bits_per_symbol) {
  // A rate such as 0.35 is inexact, and its product must not fall just short of a step that it lies on.
  const double product = code_rate * (std::min(156, data_elements_per_prb) * prbs * bits_per_symbol);
  const double n_info = std::round(product * 0x1p20) / 0x1p20;
  if (n_info <= 3824) {
    static const std::vector<int> sizes = coding_table_column("tbs", 1);
    const int n = std::max(3, std::ilogb(std::max(n_info, 1.0)) - 6);
    return *std::ranges::lower_bound(sizes, static_cast<int>(n_info) >> n << n);
  }
  const int n = std::ilogb(n_info - 24) - 5;
  const int quantised = std::max(3840, static_cast<int>(std::lround(std::ldexp(n_info - 24, -n))) << n);
  const auto parts = [&](int size) { return (quantised + 24 + size - 1) / size; };
  const int blocks = code_rate <= 0.25 ? parts(3816) : quantised > 8424 ? parts(8424) : 1;
  return 8 * blocks * parts(8 * blocks) - 24;
}

}  // namespace pucchsim
