#pragma once

#include "receivers/detector.h"

namespace pucchsim {

/// Measures how much of a received grid looks like each hypothesis.
///
/// The candidate is removed from every element, and the symbols of a group are added. A bank of filters then runs over
/// the subcarriers, and the energies of all groups and antennas are added. The filters' energies are either added too,
/// or searched for the largest.
class Correlator {
 public:
  enum class Filters { add, search };
  using Groups = std::vector<Allocation::Hop>;

  /// `filters` has a row for each filter; one of norm 1 gives white noise of power 1 the mean energy 1 in each group.
  Correlator(const Allocation& allocation, Groups groups, Hypotheses hypotheses, const ComplexMatrix& filters,
             Filters mode);

  struct Match {
    RealLanes energy;
    IntLanes hypothesis;
    IntLanes filter;
  };
  Match best_match(const Grid& candidates, const Grid& received);

 private:
  /// Filters the sum of a group's modulated, or its other, symbols. Returns false if it has none.
  bool filter(ConstRows candidate, ConstRows received, int group, bool modulated, Rows out);

  Allocation allocation_;
  Groups groups_;
  Hypotheses hypotheses_;
  std::vector<Coefficients> filters_;  ///< by group, scaled for its number of symbols
  Filters mode_;

  RowBuffer despread_;
  RowBuffer plain_;
  RowBuffer modulated_;
  RowBuffer power_;
  RowBuffer cross_;
};

/// The delays, in useful symbol lengths, that a search over the window tries: 8 or more to a sample.
std::vector<double> search_delays(const DelayWindow& window, const Allocation& allocation);

/// A matched filter of norm 1 for each delay.
ComplexMatrix delay_filters(const std::vector<double>& delays, int subcarriers);

}  // namespace pucchsim
