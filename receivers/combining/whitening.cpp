#include "receivers/combining/whitening.h"

#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

constexpr int kCovarianceSubcarriers = 2 * kSubcarriersPerPrb;

/// What lies 25 dB under the wanted signal is not rejected. At a high SNR that is the user's own leakage; rejecting it
/// gives up an antenna, which is needed against the estimate's error between the pilots, which no covariance shows.
constexpr float kIgnoredShareOfData = 0.003F;

}  // namespace

PilotIrc::PilotIrc(const ReceiverConfig& config) {
  const Allocation& allocation = config.allocation;
  const int spacing = NoiseEstimator::sample_spacing(allocation);
  int done = 0;
  for (const Allocation::Hop& hop : allocation.hops) {
    const int pilots = static_cast<int>(pilot_symbols(allocation, hop).size());
    for (int first = 0, width = 0; first < allocation.subcarriers; first += width) {
      const int left = allocation.subcarriers - first;
      width = left < 2 * kCovarianceSubcarriers ? left : kCovarianceSubcarriers;
      parts_.push_back({{hop.first, hop.count, first, width},
                        {done, pilots, first / spacing, width / spacing},
                        Rejection(config.antennas)});
    }
    done += pilots;
  }
}

void PilotIrc::estimate(const NoiseEstimator& noise, const Grid& own) {
  for (Part& part : parts_) {
    RealLanes own_energy{};
    for (int a = 0; a < own.layers(); ++a) {
      const Region& region = part.elements;
      own_energy =
          own_energy +
          simd::energy(
              own.at(a, region.first_symbol + region.symbols / 2).subspan(region.first_subcarrier, region.subcarriers));
    }
    part.rejection.estimate(noise.residual(), part.samples, noise.kept_share());
    const RealLanes ignored = own_energy * (kIgnoredShareOfData / part.elements.subcarriers);
    part.gain = 1.F / square_root(part.rejection.set_knee(at_least(part.rejection.find_knee(), ignored)));
  }
}

void PilotIrc::apply(const Grid& in, Grid& out) const {
  for (const Part& part : parts_) part.rejection.apply(in, part.elements, part.gain, out);
}

}  // namespace pucchsim
