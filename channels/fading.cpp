#include "channels/fading.h"
#include "channels/retransmissions.h"

#include <utility>

namespace pucchsim {
namespace {

/// Draws keep their place for up to 1024 modes of each kind, so curves with different channels stay paired.
uint32_t mode_address(uint32_t antenna, uint32_t line_mode) {
  return (antenna * 1024 + line_mode) * 1024;
}

/// The shifts, in subcarriers, of equally strong lines. Their correlation differs from J0(x) by 2 J_2n(x).
std::vector<double> doppler_lines(double max_shift, double duration) {
  const double x = 2 * kPi * max_shift * duration;
  int count = 1;
  while (x > 0 && (2 * count < x || 2 * std::abs(::jn(2 * count, x)) > 1e-9)) ++count;
  std::vector<double> lines(count);
  for (int n = 0; n < count; ++n) lines[n] = max_shift * std::cos(kPi * (n + 0.5) / count);
  return lines;
}

double window_middle(const Allocation& allocation, int symbol) {
  return allocation.carrier.window_start(allocation.symbols[symbol].time) + 0.5;
}

/// How many tap modes each line mode keeps, when the weakest pairs of them are left out, up to kFadingTail.
std::vector<int> strong_pairs(const std::vector<double>& line_powers, const std::vector<double>& tap_powers) {
  std::vector<std::pair<double, int>> pairs;
  double allowance = 0;
  for (int t = 0; t < line_powers.size(); ++t) {
    for (const double power : tap_powers)
      allowance += kFadingTail * pairs.emplace_back(power * line_powers[t], -t).first;
  }
  std::ranges::sort(pairs);
  std::vector<int> ranks(line_powers.size(), tap_powers.size());
  for (const auto& [power, minus_t] : pairs) {
    allowance -= power;
    if (allowance < 0) break;
    --ranks[-minus_t];
  }
  std::erase(ranks, 0);
  return ranks;
}

}  // namespace

Fading::Fading(const Channel& channel, const Allocation& allocation, double duration)
    : channel_(channel), allocation_(allocation), los_(channel.rx_antennas) {
  const double scs_hz = allocation.carrier.scs_hz();
  std::vector<double> lines;
  if (!channel.profile.is_awgn()) lines = doppler_lines(channel.doppler_hz / scs_hz, duration);
  for (const Tap& tap : channel.profile.taps) delays_.push_back(tap.delay_ns * 1e-9 * scs_hz);
  shifts_ = lines;
  if (channel.profile.los_power > 0) {
    delays_.push_back(0);
    shifts_.push_back(kLosDoppler * channel.doppler_hz / scs_hz);
  }
  for (double& shift : shifts_) shift += channel.frequency_offset_hz / scs_hz;
  timing_ = all_lanes(channel.earliest_offset_us * 1e-6 * scs_hz);
  factorise(lines);
}

void Fading::factorise(const std::vector<double>& lines) {
  const std::vector<Tap>& taps = channel_.profile.taps;
  const int width = allocation_.subcarriers;
  const int hops = static_cast<int>(allocation_.hops.size());
  const ComplexMatrix steering(hops * width, taps.size(), [&](int row, int tap) {
    const int subcarrier = allocation_.symbols[allocation_.hops[row / width].first].first_subcarrier + row % width;
    return std::sqrt(taps[tap].power) * phasor(-allocation_.carrier.from_centre(subcarrier) * delays_[tap]);
  });
  const ComplexMatrix tones(allocation_.symbol_count(), lines.size(), [&](int l, int line) {
    return phasor(lines[line] * window_middle(allocation_, l)) / std::sqrt(lines.size());
  });
  const Eigenmodes tap_modes = input_modes(steering);
  const Eigenmodes line_modes = input_modes(tones);
  ranks_ = strong_pairs(line_modes.powers, tap_modes.powers);
  const int line_rank = static_cast<int>(ranks_.size());
  const int tap_rank = ranks_.empty() ? 0 : ranks_.front();
  tap_gains_ = Coefficients(taps.size(), taps.size(), [&](int tap, int mode) {
    return std::sqrt(taps[tap].power) * tap_modes.vectors(tap, mode);
  });
  line_gains_ = Coefficients(lines.size(), lines.size(), [&](int line, int mode) {
    return line_modes.vectors(line, mode) / std::sqrt(lines.size());
  });

  const ComplexMatrix frequency = steering * first_columns(tap_modes.vectors, tap_rank);
  const ComplexMatrix& time = line_modes_ = tones * first_columns(line_modes.vectors, line_rank);
  const double offset = channel_.frequency_offset_hz / allocation_.carrier.scs_hz();
  const ComplexVector turns =
      split_time_modes({time.rows(), line_rank + (channel_.profile.los_power > 0 ? 1 : 0), [&](int l, int mode) {
                          const double t = window_middle(allocation_, l);
                          return mode < line_rank ? time(l, mode) * phasor(offset * t) : phasor(shifts_.back() * t);
                        }});
  los_turn_ = broadcast(turns.back());
  const double fixed_timing = channel_.has_random_timing() ? 0 : timing_[0];
  for (int hop = 0; hop < hops; ++hop) {
    const int first =
        allocation_.carrier.from_centre(allocation_.symbols[allocation_.hops[hop].first].first_subcarrier);
    const size_t index = std::ranges::find(bands_, first, &Band::first) - bands_.begin();
    symbol_bands_.insert(symbol_bands_.end(), allocation_.hops[hop].count, index);
    if (index < bands_.size()) continue;
    Band& band = bands_.emplace_back(Band{first});
    ComplexVector phases(width);
    for (int k = 0; k < width; ++k)
      band.timing_phases.push_back(broadcast(phases[k] = phasor(-(first + k) * fixed_timing)));
    for (int t = 0; t < line_rank; ++t) {
      band.frequency.emplace_back(ComplexMatrix(
          width, ranks_[t], [&](int k, int mode) { return frequency(hop * width + k, mode) * phases[k] * turns[t]; }));
    }
  }
  if (line_rank > 1 && channel_.profile.los_power == 0) merge_lone_symbols(turns);
  strong_ = mixed_ = Grid(channel_.rx_antennas, line_rank, tap_rank);
  spectra_ = Grid(bands_.size(), time_.columns(), width);
  weigh_modes(line_modes.powers, tap_modes.powers);
}

void Fading::merge_lone_symbols(const ComplexVector& turns) {
  const double offset = channel_.frequency_offset_hz / allocation_.carrier.scs_hz();
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (std::ranges::count(symbol_bands_, symbol_bands_[l]) > 1) continue;
    const Complex turn = phasor(offset * window_middle(allocation_, l)) / turns.front();
    for (int t = 0; t < ranks_.size(); ++t)
      bands_[symbol_bands_[l]].weights.push_back(broadcast(line_modes_(l, t) * turn));
  }
  merged_.resize(ranks_.front());
}

// Jakes' spectrum is even, so without a frequency offset each mode is real but for one phase, which is returned.
ComplexVector Fading::split_time_modes(const ComplexMatrix& modes) {
  ComplexVector turns;
  std::vector<std::pair<int, Complex>> columns;
  for (int t = 0; t < modes.columns(); ++t) {
    Complex squares;
    for (int l = 0; l < modes.rows(); ++l) squares += modes(l, t) * modes(l, t);
    const Complex turn = turns.emplace_back(std::polar(1.0, std::arg(squares) / 2));
    double imaginary_power = 0;
    for (int l = 0; l < modes.rows(); ++l) imaginary_power += std::pow((modes(l, t) / turn).imag(), 2);
    is_complex_.push_back(imaginary_power > 1e-16);
    columns.emplace_back(t, turn);
    if (is_complex_.back()) columns.emplace_back(t, turn * Complex(0, 1));
  }
  time_ = {modes.rows(), static_cast<int>(columns.size()),
           [&](int l, int c) { return (modes(l, columns[c].first) / columns[c].second).real(); }};
  return turns;
}

void Fading::weigh_modes(const std::vector<double>& line_powers, const std::vector<double>& tap_powers) {
  const int antennas = channel_.rx_antennas;
  std::vector<double> antenna_powers(antennas, 1);
  if (channel_.correlation != AntennaCorrelation::low && !ranks_.empty()) {
    const Eigenmodes modes = eigenmodes(channel_statistics(channel_, allocation_.carrier).antenna_correlation);
    antenna_powers = modes.powers;
    antenna_factor_ = Coefficients(
        antennas, antennas, [&](int a, int mode) { return modes.vectors(a, mode) * std::sqrt(modes.powers[mode]); });
  }
  const double whole = 1.0 * allocation_.hops.size() * allocation_.elements();
  for (const double power : antenna_powers) {
    for (int t = 0; t < strong_.symbols(); ++t) {
      for (int f = 0; f < strong_.subcarriers(); ++f)
        mode_powers_.push_back(f < ranks_[t] ? power * line_powers[t] * tap_powers[f] / whole : 0);
    }
  }
}

void Fading::bias_fades(double deepest) {
  bias_.emplace(mode_powers_, deepest);
}

void Fading::expect_transmissions(const std::vector<double>& starts) {
  const double doppler = channel_.doppler_hz / allocation_.carrier.scs_hz();
  std::vector<double> times(allocation_.symbol_count());
  for (int l = 0; l < times.size(); ++l) times[l] = doppler * window_middle(allocation_, l);
  std::vector<double> periods = starts_ = starts;
  for (double& start : periods) start *= doppler;
  if (!ranks_.empty()) continuations_ = retransmission_weights(line_modes_, times, periods);
}

// A mode that is weak within one slot, such as a curvature, may decide the next. So all are drawn here.
void Fading::draw_retransmission() {
  Grid fresh(draws_.transmission + 1, strong_.symbols(), strong_.subcarriers());
  for (int a = 0; a < strong_.planes(); ++a) {
    for (int n = 0; n < fresh.planes(); ++n) {
      RandomStream random(draws_.of_transmission(n), Purpose::fading);
      for (int t = 0; t < fresh.symbols(); ++t) {
        random.seek(mode_address(a, t));
        random.normals(fresh.at(n, t));
      }
    }
    simd::matrix_product(continuations_[draws_.transmission], fresh.all(), strong_.plane(a));
  }
}

PUCCHSIM_WIDE void Fading::draw(const Draws& draws) {
  draws_ = draws;
  spectra_of_ = -1;
  RandomStream random(draws, Purpose::fading);
  for (int a = 0; a < strong_.planes(); ++a) {
    for (int t = 0; t < strong_.symbols(); ++t) {
      random.seek(mode_address(a, t));
      random.normals(strong_.at(a, t).first(ranks_[t]));
    }
  }
  if (draws.transmission > 0 && !ranks_.empty()) draw_retransmission();
  if (bias_) weights_ = bias_->apply(draws, strong_.all());
  if (channel_.profile.los_power > 0) draw_los();

  if (!channel_.has_random_timing()) return;
  const double per_us = 1e-6 * allocation_.carrier.scs_hz();
  const double range_us = channel_.latest_offset_us - channel_.earliest_offset_us;
  const RealLanes share = RandomStream(draws.of_transmission(0), Purpose::timing).uniform();
  timing_ = each_lane([&](int i) { return (channel_.earliest_offset_us + share[i] * range_us) * per_us; });
}

// The ray's phase is uniform. Between antennas it is equal in AWGN and independent at low correlation. Otherwise it
// turns by a Gaussian step from each antenna to the next, which gives the ray the correlation of the taps.
void Fading::draw_los() {
  RandomStream random(draws_.of_transmission(0), Purpose::los_phase);
  const float amplitude = std::sqrt(channel_.profile.los_power);
  const bool awgn = channel_.profile.is_awgn();
  los_[0] = simd::phasors(random.uniform()) * amplitude;
  ComplexLanes step = broadcast(1);
  if (antenna_factor_ && los_.size() > 1) {
    random.normals({&step, 1});
    step = simd::phasors(step.re * (std::sqrt(-std::log(kOuterAntennaCorrelation)) / kPi / (los_.size() - 1)));
  }
  for (size_t a = 1; a < los_.size(); ++a) {
    los_[a] = awgn || antenna_factor_ ? los_[a - 1] * step : simd::phasors(random.uniform()) * amplitude;
  }
  if (draws_.transmission == 0) return;
  const double shift = kLosDoppler * channel_.doppler_hz / allocation_.carrier.scs_hz();
  simd::scale(los_, broadcast(phasor(shift * starts_[draws_.transmission])), los_);
}

PUCCHSIM_WIDE void Fading::make_spectra(int antenna) {
  const bool is_first = std::exchange(spectra_of_, antenna) < 0;
  if (is_first && antenna_factor_) simd::matrix_product(*antenna_factor_, strong_.all(), mixed_.all());
  const Grid& modes = antenna_factor_ ? mixed_ : strong_;
  for (int b = 0; b < bands_.size(); ++b) {
    Band& band = bands_[b];
    if (is_first && channel_.has_random_timing())
      phase_ramp(each_lane([&](int i) { return -timing_[i]; }), band.first, band.timing_phases);
    for (int t = 0; t < band.weights.size(); ++t)
      (t == 0 ? simd::scale : simd::scale_add)(modes.at(antenna, t).first(ranks_[t]), band.weights[t], merged_);
    const bool is_merged = !band.weights.empty();
    for (int t = 0, column = 0; t < (is_merged ? 1 : is_complex_.size()); ++t) {
      const Elements spectrum = spectra_.at(b, column++);
      if (t == modes.symbols()) {
        simd::scale(band.timing_phases, los_[antenna] * los_turn_, spectrum);
      } else {
        band.frequency[t].apply(is_merged ? merged_ : modes.at(antenna, t).first(ranks_[t]), spectrum);
        if (channel_.has_random_timing()) simd::multiply(spectrum, band.timing_phases, spectrum);
      }
      if (is_complex_[t] && !is_merged) simd::scale(spectrum, broadcast({0, 1}), spectra_.at(b, column++));
    }
  }
}

void Fading::rays(Grid& out) {
  const int taps = tap_gains_.rows();
  const int lines = line_gains_.rows();
  if (all_modes_.planes() == 0) all_modes_ = scratch_ = Grid(out.planes(), lines, taps);
  RandomStream random(draws_, Purpose::fading);
  for (int a = 0; a < out.planes(); ++a) {
    for (int t = 0; t < lines; ++t) {
      const int drawn = t < ranks_.size() ? ranks_[t] : 0;
      if (drawn > 0) copy(strong_.at(a, t).first(drawn), all_modes_.at(a, t));
      random.seek(mode_address(a, t) + drawn);
      random.normals(all_modes_.at(a, t).subspan(drawn));
    }
  }
  if (antenna_factor_) {
    simd::matrix_product(*antenna_factor_, all_modes_.all(), scratch_.all());
    std::swap(all_modes_, scratch_);
  }
  for (int a = 0; a < out.planes(); ++a) {
    if (lines > 0) simd::matrix_product(line_gains_, all_modes_.plane(a), scratch_.plane(a));
    for (int line = 0; line < lines; ++line) simd::matrix_product(tap_gains_, scratch_.at(a, line), out.at(a, line));
    if (channel_.profile.los_power > 0) out.at(a, lines)[taps] = los_[a];
  }
}

}  // namespace pucchsim
