#include "sim/link/grid/arrival.h"

#include "dsp/signal_kernels.h"

namespace pucchsim {

void Arrival::add(ConstRows noise, size_t first_row, Rows out) const {
  if (signals_ == nullptr) return simd::scale(noise.first(out.size()), broadcast(deviation_), out);
  simd::add_noise(signals_->all().subspan(first_row), deviation_, noise, out);
}

void Arrival::read(int antenna, int symbol, size_t first, Rows out) const {
  const size_t row = white_->row_of(antenna, symbol) + first;
  if (kept_ != nullptr) return add(kept_->all().subspan(row), row, out);
  thread_local RowBuffer buffer(kCachedRows);
  for (size_t done = 0; done < out.size(); done += kCachedRows) {
    const Rows noise = Rows(buffer).first(std::min(kCachedRows, out.size() - done));
    white_->draw(antenna, symbol, first + done, noise);
    add(noise, row + done, out.subspan(done, noise.size()));
  }
}

void Arrival::fill(Grid& out) const {
  if (kept_ != nullptr) return add(kept_->all(), 0, out.all());
  for (int a = 0; a < out.layers(); ++a) {
    for (int l = 0; l < out.symbols(); ++l) read(a, l, 0, out.at(a, l));
  }
}

void Arrival::fill_pilot_symbols(const Allocation& allocation, Grid& out) const {
  for (int a = 0; a < out.layers(); ++a) {
    for (int l = 0; l < out.symbols(); ++l) {
      if (allocation.symbols[l].has_pilots) read(a, l, 0, out.at(a, l));
    }
  }
}

}  // namespace pucchsim
