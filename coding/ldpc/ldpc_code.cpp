#include "coding/ldpc/ldpc_code.h"

#include "coding/tables.h"

namespace pucchsim {
namespace {

const std::vector<int>& lifting_sizes() {
  static const std::vector<int> sizes = coding_table_column("ldpc-lifting-sizes", 0);
  return sizes;
}

}  // namespace

int lifting_size_from(int least) {
  return *std::ranges::lower_bound(lifting_sizes(), least);
}

LdpcCode ldpc_code(int base_graph, int z, int information_bits) {
  static const std::vector<int> sets = coding_table_column("ldpc-lifting-sizes", 1);
  static const std::array graphs = {coding_table("ldpc-bg1"), coding_table("ldpc-bg2")};
  const int set = sets.at(std::ranges::find(lifting_sizes(), z) - lifting_sizes().begin());
  LdpcCode code{base_graph, z, information_bits, base_graph == 1 ? 22 : 10};
  for (const auto& cells : graphs.at(base_graph - 1)) {
    code.rows.resize(std::stoi(cells[0]) + 1);
    code.rows.back().push_back({std::stoi(cells[1]), std::stoi(cells[2 + set]) % z});
  }
  return code;
}

void ldpc_encode(const LdpcCode& code, std::span<Slice> codeword) {
  const int z = code.z;
  const auto column = [&](int c) { return codeword.subspan(c * z, z); };
  std::fill(codeword.begin() + code.information_bits, codeword.end(), 0);

  // In the sum of the core's rows, all parity cancels but for one of the three entries of its first column.
  const int first_parity = code.systematic_columns;
  const auto core = std::span(code.rows).first(kCoreRows);
  int odd_shift = 0;
  for (const auto& row : core) {
    for (const LdpcEntry& entry : row) odd_shift ^= entry.column == first_parity ? entry.shift : 0;
  }
  for (const auto& row : core) {
    for (const auto& [c, shift] : row) {
      if (c < first_parity) add_rotated(column(c), (shift + z - odd_shift) % z, column(first_parity));
    }
  }
  // Every row but the core's last then ends in one unknown column, which has no shift.
  for (size_t r = 0; r < code.rows.size(); ++r) {
    if (r == kCoreRows - 1) continue;
    const std::span row(code.rows[r]);
    for (const auto& [c, shift] : row.first(row.size() - 1)) add_rotated(column(c), shift, column(row.back().column));
  }
}

SentBits ldpc_sent_bits(const LdpcCode& code, int coded_bits, int bits_per_symbol, int rv) {
  constexpr int kStartColumns[2][4] = {{0, 17, 33, 56}, {0, 13, 25, 43}};  // k0 / Z, Table 5.4.2.1-2
  const int first = kPuncturedColumns * code.z;
  const int length = code.length();
  int n = first + kStartColumns[code.base_graph - 1][rv] * code.z;
  SentBits sent{std::vector<uint16_t>(coded_bits)};
  for (int i = 0; i < bits_per_symbol; ++i) {
    for (int e = i; e < coded_bits; e += bits_per_symbol) {
      if (code.is_filler(n)) n = code.systematic_columns * code.z;
      sent.positions[e] = n;
      if (n >= code.core_columns() * code.z) sent.rows |= uint64_t{1} << (n / code.z - code.systematic_columns);
      if (++n == length) n = first;
    }
  }
  return sent;
}

}  // namespace pucchsim
