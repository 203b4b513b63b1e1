#pragma once

#include "receivers/estimation/pilot_modes.h"

namespace pucchsim {

/// The bank weighs the hypotheses of a codebook only if they are flat, and nobody is projected out of them. Else the
/// generic prior stays.
inline bool can_learn_prior(const ReceiverConfig& config) {
  return config.codebook.empty() || (config.codebook.shifts_flat_sequence && !config.has_neighbours());
}

/// Finds, in each trial, which of a bank of priors explains the occasion best. They are the generic prior, narrower and
/// wider in delay and in Doppler, and moved by offsets in time and frequency. It reads the pilots; where there is a
/// codebook, it reads all symbols under every hypothesis.
///
/// The frequency offset is found under the generic delay spread, and is taken out before the other spreads are tried.
class PriorBank {
 public:
  explicit PriorBank(const ReceiverConfig& config);

  const std::vector<PriorWidths>& widths() const { return widths_; }

  struct Choice {
    IntLanes widths{};  ///< an index into widths()
    Offsets offsets;
    RealLanes log_odds{};  ///< before the occasion
    RealLanes share{};  ///< of the energy: what it explains, less the cost of its freedom. It rises with its evidence
  };
  /// `received` has white noise. Interference that repeats would pass for a long channel, unless it counts as so much
  /// `further_noise` in every sample. Valid until the next call.
  const Choice& choose(const Grid& references, const Grid& received, const RealLanes& idle_energy,
                       const RealLanes& further_noise = {});

  /// The generic prior at each of its delays.
  std::vector<Choice> generic_choices() const;

 private:
  /// One width in Doppler at one frequency offset, under one hypothesis.
  struct TimeEntry {
    int width = 0;
    double frequency = 0;
    Complex data_symbol = 1;
    double log_odds_of_width = 0;
    double log_odds_of_offset = 0;
  };
  /// Those of one window. Its rows are the modes of every entry in turn.
  struct TimeModes {
    std::vector<int> symbols;
    Coefficients analysis;
    Coefficients central_analysis;  ///< its first rows: those of the central entries
    std::vector<int> entries;       ///< by row
    std::vector<double> powers;
  };
  /// One width in delay.
  struct Spread {
    double width = 1;
    size_t rank = 0;
    std::vector<double> delays;
    std::vector<CompressedMatrix> analyses;  ///< by delay: modes x pilots
    std::vector<double> log_odds;            ///< by delay
    std::vector<std::vector<float>> fits;    ///< by window: [row][mode][SNR], from a mode's energy to what it explains
    std::vector<float> factors;              ///< [entry][SNR]: on what is left unexplained
  };

  /// The entry of the bank with the least score so far, in each trial.
  struct Best {
    RealLanes score = all_lanes(HUGE_VALF);
    IntLanes spread{};
    IntLanes delay{};
    IntLanes entry{};
  };

  std::vector<TimeEntry> time_entries(const ReceiverConfig& config) const;
  void add_window(const ReceiverConfig& config, const Allocation::Span& window);
  void add_spread(const ReceiverConfig& config, double width);
  void despread(const Grid& references, int waveform, const Grid& received);
  /// Fills explained_, for all entries or the central ones.
  void explain(const Spread& spread, const CompressedMatrix& in_frequency, bool is_central);
  /// `factor` is on the scores. Returns the least of them.
  RealLanes try_spread(int index, const RealLanes& total, const RealLanes& factor, Best& best);
  void try_waveform(const RealLanes& total, RealLanes& least);

  Allocation allocation_;   ///< whose pilots are what is read
  std::vector<int> bands_;  ///< the first subcarrier of each that is read
  int branches_;            ///< antennas x bands
  double least_power_;      ///< of a mode that counts. The link never needs the SNR at which weaker ones show
  int usual_doppler_;
  double samples_;
  std::vector<double> snrs_;
  std::vector<PriorWidths> widths_;
  std::vector<TimeEntry> entries_;
  size_t central_entries_;  ///< the first so many, whose frequency is the one nearest to 0
  std::vector<TimeModes> windows_;
  std::vector<Spread> spreads_;

  Grid despread_;  ///< [branch][symbol][pilot]
  ElementBuffer spectra_;
  ElementBuffer modes_;
  ElementBuffer energies_;
  std::vector<RealLanes> explained_;  ///< [entry][SNR]
  Choice choice_;
};

}  // namespace pucchsim
