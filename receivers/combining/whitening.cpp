#include "receivers/combining/whitening.h"

#include "dsp/kernels.h"
#include "receivers/estimation/pilot_samples.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {

// Some of the wanted signal leaks into the residual, and is not rejected: 17 dB down for a codebook, whose fit has few
// modes, and 25 dB for pilots. An interferer this weak does no harm, and rejecting the leak would give up an antenna.
Whitening::Whitening(const ReceiverConfig& config)
    : allocation_(config.allocation),
      weighs_symbols_(weighs_symbols(config)),
      ignored_share_(config.codebook.empty() ? 0.003F : 0.02F),
      whitened_(config.antennas, allocation_.symbol_count(), allocation_.subcarriers) {
  constexpr int kWidth = 2 * kSubcarriersPerPrb;
  const int sampled = config.codebook.empty() ? sampled_subcarriers(allocation_).size() : 0;
  const auto samples_in = [&](int subcarriers) { return subcarriers * sampled / allocation_.subcarriers; };
  int done = 0;
  for (const Allocation::Span& window : allocation_.windows) {
    const int pilots = static_cast<int>(pilot_symbols(allocation_, window).size());
    for (int first = 0, width = 0; first < allocation_.subcarriers; first += width) {
      const int left = allocation_.subcarriers - first;
      width = left < 2 * kWidth ? left : kWidth;
      const Region elements{window.first, window.count, first, width};
      parts_.push_back({elements,
                        config.codebook.empty() ? Region{done, pilots, samples_in(first), samples_in(width)} : elements,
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
  const float deviation = 1 / std::sqrt(parts_.front().rejection.samples() * whitened_.planes());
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
    matched_.assign(received.planes(), {});
    RealLanes energy = all_lanes(1e-20F);
    for (int l = region.first_symbol; l < region.first_symbol + region.symbols; ++l) {
      if (!allocation_.symbols[l].has_pilots) continue;
      for (int p = 0, k = allocation_.pilot_offset; k < region.subcarriers; k = allocation_.pilot_subcarrier(++p)) {
        const ComplexLanes pilot = conj(references.at(0, l)[region.first_subcarrier + k]);
        energy = energy + norm(pilot);
        for (int a = 0; a < received.planes(); ++a)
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

// A symbol is loud against the harmonic mean of the window, which a burst hardly raises. The user's own fading can do
// that too, so the residual must be loud there as well; or, where there is none, the symbol must be loud against every
// pilot symbol.
void Whitening::weigh_symbols(Part& part, const Grid& residual) {
  constexpr float kLoud = 3;  // which 12 elements of noise reach once in a million
  const auto energy_in = [](const Grid& grid, const Region& region, int l) {
    RealLanes energy = all_lanes(1e-20F);
    for (int a = 0; a < grid.planes(); ++a)
      energy = energy +
               simd::energy(grid.at(a, region.first_symbol + l).subspan(region.first_subcarrier, region.subcarriers));
    return energy;
  };
  const auto find_loudness = [&](const Grid& grid, const Region& region, std::vector<RealLanes>& loudness) {
    RealLanes reciprocals{};
    loudness.clear();
    for (int l = 0; l < region.symbols; ++l)
      reciprocals = reciprocals + 1.F / loudness.emplace_back(energy_in(grid, region, l));
    for (RealLanes& energy : loudness) energy = energy * reciprocals * (1.F / region.symbols);
  };
  const Region& region = part.elements;
  find_loudness(whitened_, region, loudness_);
  if (std::ranges::none_of(loudness_, [](const RealLanes& loudness) { return any_above(loudness, kLoud); })) return;
  find_loudness(residual, part.samples, loudness_of_residual_);
  const auto has_residual = [&](int l) {
    return part.samples.symbols == region.symbols || allocation_.symbols[region.first_symbol + l].has_pilots;
  };
  RealLanes of_pilots{};
  for (int l = 0; l < region.symbols; ++l) of_pilots = has_residual(l) ? at_least(of_pilots, loudness_[l]) : of_pilots;
  for (int l = 0, sampled = 0; l < region.symbols; ++l) {
    const RealLanes second = has_residual(l) ? loudness_of_residual_[sampled++] : loudness_[l] / of_pilots;
    const RealLanes gain = each_lane(
        [&](int i) { return std::min(loudness_[l][i], second[i]) > kLoud ? 1 / std::sqrt(loudness_[l][i]) : 1.F; });
    part.gains.push_back(gain);
    for (int a = 0; a < whitened_.planes(); ++a) {
      const Elements cell =
          whitened_.at(a, region.first_symbol + l).subspan(region.first_subcarrier, region.subcarriers);
      simd::scale(cell, {gain, {}}, cell);
    }
  }
}

const Grid& Whitening::whiten(const Grid& references, const Grid& received, const Grid& residual, double worth) {
  const RealLanes fitted_power = simd::energy(received.all()) * (1.F / received.plane(0).size()) -
                                 simd::energy(residual.all()) * (1.F / residual.plane(0).size());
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
    if (weighs_symbols_) weigh_symbols(part, residual);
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
