#include "coding/ldpc/schedule.h"

namespace pucchsim {
namespace {

/// A column goes to and fro between two places. The third lets it end an odd number of moves where it started.
constexpr int kPlacesOfColumn = 3;

int place_bytes(int z) {
  return ((z + simd::kChunk - 1) / simd::kChunk + 1) * simd::kChunk;
}

struct Layer {
  int own_column = -1;
  std::vector<LdpcEntry> entries;  ///< in the core's columns
};

/// Short rows have the most to say, and it takes fewer iterations if they come first.
std::vector<Layer> ordered_layers(const LdpcCode& code, uint64_t rows) {
  std::vector<Layer> layers;
  for (size_t r = 0; r < code.rows.size(); ++r) {
    if (r >= kCoreRows && (rows >> r & 1) == 0) continue;
    Layer& layer = layers.emplace_back();
    for (const LdpcEntry& entry : code.rows[r]) {
      if (entry.column >= code.core_columns()) {
        layer.own_column = entry.column * code.z;
      } else if (!code.is_filler(entry.column * code.z)) {
        layer.entries.push_back(entry);
      }
    }
  }
  std::ranges::stable_sort(layers, {}, [](const Layer& layer) { return layer.entries.size(); });
  return layers;
}

/// Where each chunk of the layer finds its entries.
void append_reads(const Layer& layer, std::span<const simd::LdpcSchedule::Column> columns, int z,
                  std::vector<uint16_t>& reads) {
  for (int first = 0; first < z; first += simd::kChunk) {
    for (const auto& [c, shift] : layer.entries) {
      reads.push_back(columns[c].place + (first + shift + z - columns[c].shift) % z);
    }
  }
}

}  // namespace

int ldpc_belief_bytes(const LdpcCode& code) {
  return kPlacesOfColumn * code.core_columns() * place_bytes(code.z);
}

simd::LdpcSchedule ldpc_schedule(const LdpcCode& code, uint64_t rows) {
  const std::vector<Layer> layers = ordered_layers(code, rows);
  const auto place = [&](int c, int which) { return (which * code.core_columns() + c) * place_bytes(code.z); };
  std::vector<simd::LdpcSchedule::Column> columns(code.core_columns());
  std::vector<int> moves_left(columns.size());
  for (const Layer& layer : layers) {
    for (const auto& [c, shift] : layer.entries) {
      columns[c] = {c, place(c, 0), shift};
      ++moves_left[c];
    }
  }

  simd::LdpcSchedule schedule{code.z};
  for (size_t c = 0; c < columns.size(); ++c) {
    if (moves_left[c] > 0) schedule.columns.push_back(columns[c]);
  }
  for (const Layer& layer : layers) {
    if (layer.own_column >= 0) continue;
    schedule.core_degrees.push_back(layer.entries.size());
    append_reads(layer, columns, code.z, schedule.core_reads);
  }
  for (const Layer& layer : layers) {
    schedule.rows.push_back({static_cast<int>(layer.entries.size()), layer.own_column});
    append_reads(layer, columns, code.z, schedule.reads);
    for (const auto& [c, shift] : layer.entries) {
      const int next = place(c, --moves_left[c] % 2);
      columns[c] = {c, next == columns[c].place ? place(c, 2) : next, shift};
      schedule.writes.push_back(columns[c].place);
    }
  }
  return schedule;
}

}  // namespace pucchsim
