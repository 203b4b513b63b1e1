#pragma once

#include "dsp/lanes.h"
#include "dsp/memory.h"

namespace pucchsim {

/// Several passes over a wide symbol go in stretches of this many subcarriers, which stay in the cache.
inline constexpr size_t kCachedRows = 288;

/// A batch of resource grids: [layer][symbol][subcarrier]. A layer is a receive antenna or a candidate waveform.
class Grid {
 public:
  Grid() = default;
  Grid(int layers, int symbols, int subcarriers)
      : layers_(layers),
        symbols_(symbols),
        subcarriers_(subcarriers),
        layer_step_(static_cast<size_t>(symbols) * subcarriers),
        symbol_step_(subcarriers),
        rows_(large_vector<ComplexLanes>(layers * layer_step_)) {}

  /// A grid whose symbols are all the same, and are kept once. Only at() for one symbol, and all(), apply to it.
  static Grid constant(int layers, int symbols, int subcarriers) {
    Grid grid(layers, 1, subcarriers);
    grid.symbols_ = symbols;
    grid.symbol_step_ = 0;
    return grid;
  }

  bool is_constant() const { return symbol_step_ == 0; }
  bool empty() const { return rows_.empty(); }
  int layers() const { return layers_; }
  int symbols() const { return symbols_; }
  int subcarriers() const { return subcarriers_; }

  Rows all() { return rows_; }
  ConstRows all() const { return rows_; }

  Rows layer(int layer) { return at(layer, 0, symbols_); }
  ConstRows layer(int layer) const { return at(layer, 0, symbols_); }

  /// `count` symbols of one layer.
  Rows at(int layer, int symbol, int count = 1) { return all().subspan(offset(layer, symbol), count * subcarriers_); }
  ConstRows at(int layer, int symbol, int count = 1) const {
    return all().subspan(offset(layer, symbol), count * subcarriers_);
  }

 private:
  size_t offset(int layer, int symbol) const { return layer * layer_step_ + symbol * symbol_step_; }

  int layers_ = 0;
  int symbols_ = 0;
  int subcarriers_ = 0;
  size_t layer_step_ = 0;
  size_t symbol_step_ = 0;
  RowBuffer rows_;
};

/// One symbol of a grid, of which trial i takes the layer layers[i].
inline void select_layers(const Grid& grid, const IntLanes& layers, int symbol, Rows out) {
  copy(grid.at(layers[0], symbol), out);
  for (int i = 1; i < kLanes; ++i) {
    if (layers[i] == layers[0]) continue;
    const ConstRows row = grid.at(layers[i], symbol);
    for (size_t k = 0; k < row.size(); ++k) out[k].set(i, {row[k].re[i], row[k].im[i]});
  }
}

}  // namespace pucchsim
