#pragma once

#include "dsp/signal_kernels.h"

namespace pucchsim {

/// Sequences in single precision, from which each trial of a batch takes its own.
class SequenceTable {
 public:
  SequenceTable() = default;
  explicit SequenceTable(const std::vector<ComplexVector>& rows)
      : rows_(rows.size(), rows.front().size(), [&](int r, int k) { return rows[r][k]; }), gathered_(rows_.columns()) {
    if (size() > simd::ShortColumn::kRows) return;
    columns_.resize(rows_.columns());
    for (int k = 0; k < rows_.columns(); ++k) {
      for (int r = 0; r < size(); ++r) {
        columns_[k].re[r] = rows_(r, k).real();
        columns_[k].im[r] = rows_(r, k).imag();
      }
    }
  }

  int size() const { return rows_.rows(); }

  /// Lane i holds row rows[i]. Valid until the next call.
  ConstElements gather(const IntLanes& rows) {
    if (rows == gathered_rows_) return gathered_;
    if (!columns_.empty()) simd::look_up(columns_, rows, gathered_);
    for (int i = 0; columns_.empty() && i < kLanes; ++i) {
      if (rows[i] == gathered_rows_[i]) continue;
      for (int k = 0; k < rows_.columns(); ++k) gathered_[k].set(i, rows_(rows[i], k));
    }
    gathered_rows_ = rows;
    return gathered_;
  }

 private:
  Coefficients rows_;
  std::vector<simd::ShortColumn> columns_;  ///< the same by column, for a vector look-up, if the rows are few
  ElementBuffer gathered_;
  IntLanes gathered_rows_ = all_lanes(-1);
};

}  // namespace pucchsim
