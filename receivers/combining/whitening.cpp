#include "receivers/combining/whitening.h"

#include "dsp/kernels.h"
#include "receivers/estimation/noise_estimator.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {

// Some of the wanted signal leaks into the residual, and is not rejected: 17 dB down for a codebook, whose fit has few
// modes, and 25 dB for pilots. An interferer this weak does no harm, and rejecting the leak would give up an antenna.
Whitening::Whitening(const ReceiverConfig& config)
    : allocation_(config.allocation),
      weighs_symbols_(config.payload.is_control),
      ignored_share_(config.codebook.empty() ? 0.003F : 0.02F),
      whitened_(config.antennas, allocation_.symbol_count(), allocation_.subcarriers) {
  constexpr int kWidth = 2 * kSubcarriersPerPrb;
  const int spacing = NoiseEstimator::sample_spacing(allocation_);
  int done = 0;
  for (const Allocation::Hop& hop : allocation_.hops) {
    const int pilots = static_cast<int>(pilot_symbols(allocation_, hop).size());
    for (int first = 0, width = 0; first < allocation_.subcarriers; first += width) {
      const int left = allocation_.subcarriers - first;
      width = left < 2 * kWidth ? left : kWidth;
      const Region elements{hop.first, hop.count, first, width};
      parts_.push_back({elements,
                        config.codebook.empty() ? Region{done, pilots, first / spacing, width / spacing} : elements,
                        Rejection(config.antennas)});
    }
    done += pilots;
  }
}

// Parts whose noise differs by no more than chance share its mean, and so are not weighed by chance. The harmonic mean
// tells which those are, since a disturbed part hardly raises it.
void Whitening::share_noise() {
  RealLanes reciprocals{};
  for (const Part& part : parts_) reciprocals = reciprocals + 1.F / part.noise_power;
  const float deviation = 1 / std::sqrt(parts_.front().rejection.samples() * whitened_.layers());
  const RealLanes limit = parts_.size() * std::max(2.F, 1 + 6 * deviation) / reciprocals;
  const auto is_quiet = [&](const Part& part) {
    return each_lane([&](int i) { return part.noise_power[i] <= limit[i] ? 1.F : 0.F; });
  };
  RealLanes sum{};
  RealLanes count{};
  for (const Part& part : parts_) {
    sum = sum + part.noise_power * is_quiet(part);
    count = count + is_quiet(part);
  }
  for (Part& part : parts_)
    part.noise_power =
        each_lane([&](int i) { return part.noise_power[i] <= limit[i] ? sum[i] / count[i] : part.noise_power[i]; });
}

// The user may arrive from the interferer's direction, or leak into the residual from outside the prefix. Its pilots
// then show more in the rejected directions than in the others, and than chance does.
PUCCHSIM_WIDE void Whitening::spare_the_user(const Grid& references, const Grid& received) {
  constexpr float kDeviations = 3;
  Rejection::Shares all;
  for (const Part& part : parts_) {
    const Region& region = part.elements;
    matched_.assign(received.layers(), {});
    RealLanes energy = all_lanes(1e-20F);
    for (int l = region.first_symbol; l < region.first_symbol + region.symbols; ++l) {
      if (!allocation_.symbols[l].has_pilots) continue;
      for (int k = allocation_.pilot_offset; k < region.subcarriers; k += allocation_.pilot_spacing) {
        const ComplexLanes pilot = conj(references.at(0, l)[region.first_subcarrier + k]);
        energy = energy + norm(pilot);
        for (int a = 0; a < received.layers(); ++a)
          matched_[a] = matched_[a] + pilot * received.at(a, l)[region.first_subcarrier + k];
      }
    }
    const Rejection::Shares shares = part.rejection.shares_of(matched_);
    all = {all.kept + shares.kept / energy, all.rejected + shares.rejected / energy,
           all.directions + shares.directions};
  }
  const RealLanes limit = all.kept + all.directions + square_root(at_least(all.directions, 0)) * kDeviations;
  if (!any_above(all.rejected - limit, 0)) return;
  for (Part& part : parts_) part.rejection.spare(each_lane([&](int i) { return all.rejected[i] > limit[i] ? 1 : 0; }));
}

// A burst may miss the pilots. Symbols of data and of pilots alone are compared among themselves, since they need not
// have the same number of elements.
void Whitening::weigh_symbols(Part& part) {
  constexpr float kLoud = 3;  // which 12 elements of noise reach once in a million
  const Region& region = part.elements;
  const auto cell = [&](int a, int l) {
    return whitened_.at(a, region.first_symbol + l).subspan(region.first_subcarrier, region.subcarriers);
  };
  const auto kind = [&](int l) { return allocation_.symbols[region.first_symbol + l].has_data ? 1 : 0; };
  std::array<RealLanes, 2> reciprocals{};
  std::array<float, 2> counts{};
  energies_.assign(region.symbols, all_lanes(1e-20F));
  for (int l = 0; l < region.symbols; ++l) {
    for (int a = 0; a < whitened_.layers(); ++a) energies_[l] = energies_[l] + simd::energy(cell(a, l));
    reciprocals[kind(l)] = reciprocals[kind(l)] + 1.F / energies_[l];
    ++counts[kind(l)];
  }
  for (int l = 0; l < region.symbols; ++l) {
    const RealLanes loudness = energies_[l] * reciprocals[kind(l)] * (1 / counts[kind(l)]);
    if (!any_above(loudness, kLoud)) continue;
    part.gains.resize(region.symbols, all_lanes(1.F));
    part.gains[l] = each_lane([&](int i) { return loudness[i] > kLoud ? 1 / std::sqrt(loudness[i]) : 1.F; });
    for (int a = 0; a < whitened_.layers(); ++a) simd::scale(cell(a, l), {part.gains[l], {}}, cell(a, l));
  }
}

const Grid& Whitening::whiten(const Grid& references, const Grid& received, const Grid& residual, double worth) {
  const RealLanes fitted_power = simd::energy(received.all()) * (1.F / received.layer(0).size()) -
                                 simd::energy(residual.all()) * (1.F / residual.layer(0).size());
  for (Part& part : parts_) {
    part.rejection.estimate(residual, part.samples, worth);
    part.noise_power = part.rejection.find_noise(parts_.size() > 1);
  }
  if (parts_.size() > 1) share_noise();
  for (Part& part : parts_) part.rejection.set_weights(part.noise_power, fitted_power * ignored_share_);
  spare_the_user(references, received);
  for (Part& part : parts_) {
    part.rejection.apply(received, part.elements, all_lanes(1.F), whitened_);
    part.gains.clear();
    if (weighs_symbols_) weigh_symbols(part);
  }
  return whitened_;
}

void Whitening::follow(const Grid& channel, Grid& out) const {
  for (const Part& part : parts_) {
    const Region& region = part.elements;
    if (part.gains.empty()) part.rejection.apply(channel, region, all_lanes(1.F), out);
    for (int l = 0; l < part.gains.size(); ++l)
      part.rejection.apply(channel, {region.first_symbol + l, 1, region.first_subcarrier, region.subcarriers},
                           part.gains[l], out);
  }
}

}  // namespace pucchsim
