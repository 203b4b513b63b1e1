#include "receivers/projected/orthogonal_users.h"

#include "dsp/kernels.h"

namespace pucchsim {

OrthogonalUsers::OrthogonalUsers(const ReceiverConfig& config, const ProjectionBasis& basis)
    : block_(basis.parts.size() * config.antennas) {
  for (const KnownUser& user : config.known) senders_.push_back(user.sender);
  const Allocation& allocation = config.allocation;
  const auto gain_of = [&](const std::vector<int>& part) {
    const auto begins_before = [&](const Allocation::Span& window) { return window.first <= part.front(); };
    const int window = std::ranges::count_if(allocation.windows, begins_before) - 1;
    return window + (allocation.symbols[part.front()].is_modulated() ? static_cast<int>(allocation.windows.size()) : 0);
  };
  std::vector<double> symbols(gain_of(basis.parts.back()) + 1);
  for (const std::vector<int>& part : basis.parts) symbols[gain_of(part)] += part.size();
  to_gains_ = Coefficients(symbols.size(), basis.parts.size(), [&](int gain, int p) {
    return gain_of(basis.parts[p]) == gain ? std::sqrt(basis.parts[p].size() / symbols[gain]) : 0;
  });
  gains_.resize(symbols.size() * config.antennas);
}

RealLanes OrthogonalUsers::energy_left(std::span<const ConstElements> of_users) {
  RealLanes left{};
  for (const int sender : senders_) {
    const ConstElements projections = of_users[sender];
    if (projections.size() == gains_.size()) continue;  // there is no choice, and all of it goes
    RealLanes strongest{};
    for (size_t first = 0; first < projections.size(); first += block_) {
      simd::matrix_product(to_gains_, projections.subspan(first, block_), gains_);
      strongest = at_least(strongest, simd::energy(gains_));
    }
    left = left + at_least(simd::energy(projections) - strongest, 0);
  }
  return left;
}

}  // namespace pucchsim
