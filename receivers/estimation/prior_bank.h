#pragma once

#include "receivers/estimation/pilot_modes.h"

namespace pucchsim {

/// Finds, in each trial, which of a bank of priors explains the occasion best. They are the generic prior, narrower and
/// wider in delay and in Doppler, and moved by offsets in time and frequency. It reads the pilots; where there is a
/// codebook, it reads all symbols under every hypothesis.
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
  /// `received` has white noise. Valid until the next call.
  const Choice& choose(const Grid& references, const Grid& received, const RealLanes& idle_energy);

  /// The generic prior at each of its delays.
  std::vector<Choice> generic_choices() const;

 private:
  /// One width in Doppler at one frequency offset, under one hypothesis.
  struct TimeEntry {
    int width = 0;
    double frequency = 0;
    double log_odds = 0;
  };
  /// Those of one hop. Its rows are the modes of every entry in turn.
  struct TimeModes {
    std::vector<int> symbols;
    Coefficients analysis;
    std::vector<int> entries;  ///< by row
    std::vector<double> powers;
  };
  /// One width in delay.
  struct Spread {
    std::shared_ptr<const PilotModes> modes;
    size_t rank = 0;
    std::vector<double> delays;
    std::vector<double> log_odds;          ///< by delay
    std::vector<std::vector<float>> fits;  ///< by hop: [row][mode][SNR], from a mode's energy to what it explains
    std::vector<float> factors;            ///< [entry][SNR]: on what is left unexplained
  };

  void add_time_entries(const ReceiverConfig& config);
  void add_spread(const ReceiverConfig& config, double width);
  void despread(const Grid& references, int waveform, const Grid& received);
  void explain(const Spread& spread, double delay);

  Allocation allocation_;  ///< whose pilots are what is read
  int antennas_;
  double least_power_;  ///< of a mode that counts. A few bits never need the SNR at which weaker ones show
  int usual_doppler_;
  double samples_;
  std::vector<double> snrs_;
  std::vector<PriorWidths> widths_;
  std::vector<TimeEntry> entries_;
  std::vector<TimeModes> hops_;
  std::vector<Spread> spreads_;

  Grid despread_;  ///< [antenna][symbol][pilot]
  RowBuffer ramp_;
  RowBuffer shifted_;
  RowBuffer spectra_;
  RowBuffer modes_;
  std::vector<RealLanes> energies_;
  std::vector<RealLanes> explained_;  ///< [entry][SNR]
  Choice choice_;
};

}  // namespace pucchsim
