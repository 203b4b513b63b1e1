#include "receivers/combining/whitening.h"

#include "dsp/kernels.h"
#include "receivers/estimation/pilot_samples.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

void scale_symbol(const Region& region, int l, const RealLanes& gain, Grid& grid) {
  for (int a = 0; a < grid.planes(); ++a) {
    const Elements elements = grid.at(a, region.first_symbol + l).subspan(region.first_subcarrier, region.subcarriers);
    simd::scale(elements, {gain, {}}, elements);
  }
}

/// From the energy of each symbol to that over their harmonic mean.
void to_loudness(std::vector<RealLanes>& energies) {
  RealLanes reciprocals{};
  for (RealLanes& energy : energies) reciprocals = reciprocals + 1.F / (energy = energy + 1e-20F);
  for (RealLanes& energy : energies) energy = energy * reciprocals * (1.F / energies.size());
}

Grid with_every_symbol(const Grid& grid) {
  Grid whole(grid.planes(), grid.symbols(), grid.subcarriers());
  for (int a = 0; a < grid.planes(); ++a) {
    for (int l = 0; l < grid.symbols(); ++l) copy(grid.at(a, l), whole.at(a, l));
  }
  return whole;
}

}  // namespace

// Some of the wanted signal leaks into the residual, and is not rejected: 17 dB down for a codebook, whose fit has few
// modes, and 25 dB for pilots. An interferer this weak does no harm, and rejecting the leak would give up an antenna.
Whitening::Whitening(const ReceiverConfig& config)
    : allocation_(config.allocation),
      weighs_symbols_(config.payload.is_control),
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
PUCCHSIM_WIDE void Whitening::share_noise() {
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
  const int spacing = allocation_.pilot_spacing;
  Rejection::Shares all;
  for (const Part& part : parts_) {
    const Region& region = part.elements;
    const int count = region.subcarriers / spacing;
    matched_.assign(received.planes(), {});
    RealLanes energy = all_lanes(1e-20F);
    for (int l = region.first_symbol; l < region.first_symbol + region.symbols; ++l) {
      if (!allocation_.symbols[l].has_pilots) continue;
      for (int k = allocation_.pilot_offset; k < allocation_.pilot_offset + allocation_.pilot_run; ++k) {
        const auto from_pilot = [&](const Grid& grid, int plane) {
          return grid.at(plane, l).subspan(region.first_subcarrier + k, region.subcarriers - k);
        };
        const ConstElements pilots = from_pilot(references, 0);
        energy =
            energy + (allocation_.flat_pilots ? norm(pilots[0]) * count : simd::dot_every(spacing, pilots, pilots).re);
        for (int a = 0; a < received.planes(); ++a)
          matched_[a] = matched_[a] + simd::dot_every(spacing, pilots, from_pilot(received, a));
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
PUCCHSIM_WIDE void Whitening::weigh_symbols(Part& part, const Residual& residual) {
  constexpr float kLoud = 3;  // which 12 elements of noise reach once in a million
  const Region& region = part.elements;
  to_loudness(loudness_ = energies_);
  if (std::ranges::none_of(loudness_, [](const RealLanes& loudness) { return any_above(loudness, kLoud); })) return;
  loudness_of_residual_.assign(part.samples.symbols, {});
  for (Region symbol = part.samples; RealLanes & energy : loudness_of_residual_) {
    symbol.symbols = 1;
    for (int a = 0; a < whitened_.planes(); ++a) energy = energy + residual.product(symbol, a, a).re;
    ++symbol.first_symbol;
  }
  to_loudness(loudness_of_residual_);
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
    scale_symbol(region, l, gain, whitened_);
    energies_[l] = energies_[l] * gain * gain;
  }
}

PUCCHSIM_WIDE const Grid& Whitening::whiten(const Grid& references, const Grid& received, const Residual& residual) {
  const auto power_of = [](const Grid& grid, const Grid& elements) {
    return simd::energy(grid.all()) * (1.F / elements.plane(0).size());
  };
  const RealLanes fitted_power = residual.signal != nullptr
                                     ? power_of(*residual.signal, received)
                                     : power_of(received, received) - power_of(residual.samples, residual.samples);
  for (Part& part : parts_) {
    part.rejection.estimate(residual, part.samples);
    part.noise_power = part.rejection.find_noise(parts_.size() > 1);
  }
  if (parts_.size() > 1) share_noise();
  for (Part& part : parts_) part.rejection.set_weights(part.noise_power, fitted_power * ignored_share_);
  spare_the_user(references, received);
  energy_ = {};
  for (Part& part : parts_) {
    const Region& region = part.elements;
    energies_.resize(region.symbols);
    for (int l = 0; l < region.symbols; ++l)
      energies_[l] = part.rejection.apply(received, region, region.first_symbol + l, whitened_);
    part.gains.clear();
    if (weighs_symbols_) weigh_symbols(part, residual);
    for (const RealLanes& energy : energies_) energy_ = energy_ + energy;
  }
  return whitened_;
}

void Whitening::follow(const Grid& channel, Grid& out) const {
  if (out.empty() || out.is_constant() != channel.is_constant()) out = channel;
  for (const Part& part : parts_) {
    const Region& region = part.elements;
    for (int l = region.first_symbol; l < region.first_symbol + region.symbols; ++l) {
      if (!channel.repeats(l)) part.rejection.apply(channel, region, l, out);
    }
  }
  for (const Part& part : parts_) {
    if (!part.gains.empty() && out.is_constant()) out = with_every_symbol(out);
    for (int l = 0; l < part.gains.size(); ++l) scale_symbol(part.elements, l, part.gains[l], out);
  }
}

}  // namespace pucchsim
