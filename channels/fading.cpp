#include "channels/fading.h"

namespace pucchsim {
namespace {

/// Draws keep their place for up to this many modes of each kind, so curves with different channels stay paired.
constexpr uint32_t kModeStride = 1024;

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
  const int tap_rank = tap_modes.rank(kFadingTail / 2);
  const int line_rank = line_modes.rank(kFadingTail / 2);
  tap_gains_ = Coefficients(taps.size(), taps.size(), [&](int tap, int mode) {
    return std::sqrt(taps[tap].power) * tap_modes.vectors(tap, mode);
  });
  line_gains_ = Coefficients(lines.size(), lines.size(), [&](int line, int mode) {
    return line_modes.vectors(line, mode) / std::sqrt(lines.size());
  });

  const ComplexMatrix frequency = steering * first_columns(tap_modes.vectors, tap_rank);
  const ComplexMatrix time = tones * first_columns(line_modes.vectors, line_rank);
  const double offset = channel_.frequency_offset_hz / allocation_.carrier.scs_hz();
  const int time_columns = line_rank + (channel_.profile.los_power > 0 ? 1 : 0);
  for (int hop = 0; hop < hops; ++hop) {
    const int first = allocation_.hops[hop].first;
    hops_.push_back({Coefficients(width, tap_rank, [&](int k, int mode) { return frequency(hop * width + k, mode); }),
                     Coefficients(allocation_.hops[hop].count, time_columns, [&](int l, int mode) {
                       const double t = window_middle(allocation_, first + l);
                       return mode < line_rank ? time(first + l, mode) * phasor(offset * t)
                                               : phasor(shifts_.back() * t);
                     })});
  }

  const int antennas = channel_.rx_antennas;
  std::vector<double> antenna_powers(antennas, 1);
  if (channel_.correlation != AntennaCorrelation::low && line_rank > 0) {
    const Eigenmodes modes = eigenmodes(channel_statistics(channel_, allocation_.carrier).antenna_correlation);
    antenna_powers = modes.powers;
    antenna_factor_ = Coefficients(
        antennas, antennas, [&](int a, int mode) { return modes.vectors(a, mode) * std::sqrt(modes.powers[mode]); });
  }
  for (const double power : antenna_powers) {
    for (int t = 0; t < line_rank; ++t) {
      for (int f = 0; f < tap_rank; ++f) {
        mode_powers_.push_back(power * line_modes.powers[t] * tap_modes.powers[f] / (hops * allocation_.elements()));
      }
    }
  }
  strong_ = mixed_ = Grid(antennas, line_rank, tap_rank);
  spectra_ = Grid(1, time_columns, width);
}

void Fading::bias_fades(double deepest) {
  bias_.emplace(mode_powers_, deepest);
}

void Fading::draw(const Draws& draws) {
  draws_ = draws;
  draw_modes(strong_);
  if (bias_) weights_ = bias_->apply(draws, strong_.all());
  if (channel_.profile.los_power > 0) draw_los();

  const double per_us = 1e-6 * allocation_.carrier.scs_hz();
  const double range_us = channel_.latest_offset_us - channel_.earliest_offset_us;
  const RealLanes share = range_us > 0 ? RandomStream(draws, Purpose::timing).uniform() : RealLanes{};
  timing_ = each_lane([&](int i) { return (channel_.earliest_offset_us + share[i] * range_us) * per_us; });
}

void Fading::draw_modes(Grid& modes) const {
  RandomStream random(draws_, Purpose::fading);
  for (int a = 0; a < modes.layers(); ++a) {
    for (int t = 0; t < modes.symbols(); ++t) {
      random.seek((a * kModeStride + t) * kModeStride);
      random.normals(modes.at(a, t));
    }
  }
}

// The ray's phase is uniform. Between antennas it is equal in AWGN and independent at low correlation. Otherwise it
// turns by a Gaussian step from each antenna to the next, which gives the ray the correlation of the taps.
void Fading::draw_los() {
  RandomStream random(draws_, Purpose::los_phase);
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
}

void Fading::response(Grid& out) {
  if (antenna_factor_) simd::matrix_product(*antenna_factor_, strong_.all(), mixed_.all());
  const Grid& modes = antenna_factor_ ? mixed_ : strong_;
  const bool delayed = channel_.earliest_offset_us != 0 || channel_.latest_offset_us != 0;
  const TimeLanes lead = each_lane([&](int i) { return -timing_[i]; });
  for (size_t hop = 0; hop < hops_.size(); ++hop) {
    const auto [first, count] = allocation_.hops[hop];
    const int subcarrier = allocation_.carrier.from_centre(allocation_.symbols[first].first_subcarrier);
    for (int a = 0; a < out.layers(); ++a) {
      for (int t = 0; t < spectra_.symbols(); ++t) {
        const Rows spectrum = spectra_.at(0, t);
        if (t < modes.symbols()) {
          simd::matrix_product(hops_[hop].frequency, modes.at(a, t), spectrum);
        } else {
          std::fill(spectrum.begin(), spectrum.end(), los_[a]);
        }
        if (delayed) advance(spectrum, lead, subcarrier, spectrum);
      }
      simd::matrix_product(hops_[hop].time, spectra_.all(), out.at(a, first, count));
    }
  }
}

void Fading::rays(Grid& out) {
  const int taps = tap_gains_.rows();
  const int lines = line_gains_.rows();
  if (all_modes_.layers() == 0) all_modes_ = scratch_ = Grid(out.layers(), lines, taps);
  draw_modes(all_modes_);
  for (int a = 0; a < out.layers(); ++a) {
    for (int t = 0; t < strong_.symbols(); ++t) copy(strong_.at(a, t), all_modes_.at(a, t));  // with their bias
  }
  if (antenna_factor_) {
    simd::matrix_product(*antenna_factor_, all_modes_.all(), scratch_.all());
    std::swap(all_modes_, scratch_);
  }
  for (int a = 0; a < out.layers(); ++a) {
    if (lines > 0) simd::matrix_product(line_gains_, all_modes_.layer(a), scratch_.layer(a));
    for (int line = 0; line < lines; ++line) simd::matrix_product(tap_gains_, scratch_.at(a, line), out.at(a, line));
    if (channel_.profile.los_power > 0) out.at(a, lines)[taps] = los_[a];
  }
}

}  // namespace pucchsim
