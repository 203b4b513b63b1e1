#pragma once

#include "dsp/lanes.h"
#include "dsp/memory.h"

namespace pucchsim {

/// Several passes over a wide symbol go in stretches of this many subcarriers, which stay in the cache.
inline constexpr size_t kCachedElements = 288;

/// A batch of resource grids: [plane][symbol][subcarrier]. A plane is a receive antenna or a candidate waveform.
class Grid {
 public:
  Grid() = default;
  Grid(int planes, int symbols, int subcarriers)
      : planes_(planes),
        symbols_(symbols),
        subcarriers_(subcarriers),
        plane_step_(static_cast<size_t>(symbols) * subcarriers),
        symbol_step_(subcarriers),
        elements_(large_vector<ComplexLanes>(planes * plane_step_)) {}

  /// A grid whose symbols are all the same, and are kept once. Only at() for one symbol, and all(), apply to it.
  static Grid constant(int planes, int symbols, int subcarriers) {
    Grid grid(planes, 1, subcarriers);
    grid.symbols_ = symbols;
    grid.symbol_step_ = 0;
    return grid;
  }

  bool is_constant() const { return symbol_step_ == 0; }
  bool empty() const { return elements_.empty(); }
  int planes() const { return planes_; }
  int symbols() const { return symbols_; }
  int subcarriers() const { return subcarriers_; }

  Elements all() { return elements_; }
  ConstElements all() const { return elements_; }

  Elements plane(int plane) { return at(plane, 0, symbols_); }
  ConstElements plane(int plane) const { return at(plane, 0, symbols_); }

  /// `count` symbols of one plane.
  Elements at(int plane, int symbol, int count = 1) {
    return all().subspan(offset(plane, symbol), count * subcarriers_);
  }
  ConstElements at(int plane, int symbol, int count = 1) const {
    return all().subspan(offset(plane, symbol), count * subcarriers_);
  }

 private:
  size_t offset(int plane, int symbol) const { return plane * plane_step_ + symbol * symbol_step_; }

  int planes_ = 0;
  int symbols_ = 0;
  int subcarriers_ = 0;
  size_t plane_step_ = 0;
  size_t symbol_step_ = 0;
  ElementBuffer elements_;
};

/// One symbol of a grid, of which trial i takes the plane planes[i].
inline void select_planes(const Grid& grid, const IntLanes& planes, int symbol, Elements out) {
  copy(grid.at(planes[0], symbol), out);
  for (int i = 1; i < kLanes; ++i) {
    if (planes[i] == planes[0]) continue;
    const ConstElements row = grid.at(planes[i], symbol);
    for (size_t k = 0; k < row.size(); ++k) out[k].set(i, {row[k].re[i], row[k].im[i]});
  }
}

}  // namespace pucchsim
