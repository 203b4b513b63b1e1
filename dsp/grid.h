#pragma once

#include "dsp/lanes.h"

namespace pucchsim {

/// A batch of resource grids: [layer][symbol][subcarrier]. A layer is a receive antenna or a candidate waveform.
class Grid {
 public:
  Grid() = default;
  Grid(int layers, int symbols, int subcarriers)
      : layers_(layers),
        symbols_(symbols),
        subcarriers_(subcarriers),
        rows_(static_cast<size_t>(layers) * symbols * subcarriers) {}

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
  size_t offset(int layer, int symbol) const { return (static_cast<size_t>(layer) * symbols_ + symbol) * subcarriers_; }

  int layers_ = 0;
  int symbols_ = 0;
  int subcarriers_ = 0;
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
