#pragma once

#include "dsp/allocation.h"
#include "dsp/kernels.h"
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
        elements_(large_vector<ComplexLanes>(planes * plane_step_)) {}

  /// A grid that is the same in all symbols of a window, and keeps those once. Only at() for one symbol, and all(),
  /// apply to it.
  static Grid constant(int planes, const Allocation& allocation) {
    Grid grid(planes, allocation.windows.size(), allocation.subcarriers);
    grid.symbols_ = allocation.symbol_count();
    for (int row = 0; const Allocation::Span& window : allocation.windows)
      grid.rows_.insert(grid.rows_.end(), window.count, row++);
    return grid;
  }

  bool is_constant() const { return !rows_.empty(); }
  /// Whether a symbol is kept as one with that before it.
  bool repeats(int symbol) const { return is_constant() && symbol > 0 && rows_[symbol] == rows_[symbol - 1]; }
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
  size_t offset(int plane, int symbol) const {
    return plane * plane_step_ + static_cast<size_t>(is_constant() ? rows_[symbol] : symbol) * subcarriers_;
  }

  int planes_ = 0;
  int symbols_ = 0;
  int subcarriers_ = 0;
  size_t plane_step_ = 0;
  std::vector<int> rows_;  ///< by symbol, if it is constant
  ElementBuffer elements_;
};

/// A grid from one symbol on, as far as `out` reaches. Trial i takes the plane planes[i].
inline void select_planes(const Grid& grid, const IntLanes& planes, int symbol, Elements out) {
  for (int plane = 0; plane < grid.planes(); ++plane) {
    const IntLanes trials = each_lane([&](int i) { return planes[i] == plane ? 1 : 0; });
    if (trials != IntLanes{}) simd::copy_where(grid.at(plane, symbol, out.size() / grid.subcarriers()), trials, out);
  }
}

}  // namespace pucchsim
