#include "receivers/estimation/joint_estimator.h"

#include "receivers/estimation/noise_estimator.h"
#include "receivers/estimation/pilot_samples.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

ReceiverConfig for_joint_fit(ReceiverConfig config) {
  config.settings.estimator = EstimatorType::lmmse;
  config.settings.prior = Prior::generic;
  config.settings.time_interpolation = TimeInterpolation::wiener;
  // At the SNR of data, even a weak path just beyond the prefix would pass for another user's.
  config.widths = {.delay = config.payload.is_control ? 1 : 1.2, .is_even = config.is_off_time};
  return without_timing(config);
}

}  // namespace

JointEstimator::JointEstimator(const ReceiverConfig& config)
    : sampled_(sampled_subcarriers(config.allocation)),
      are_orthogonal_(std::ranges::all_of(config.co_scheduled, &ReceiverConfig::has_our_sequence)) {
  constexpr double kNotableModePower = 0.1;
  for (const ReceiverConfig& other : config.co_scheduled) {
    users_.push_back({other.sender, other.allocation, ChannelEstimator(for_joint_fit(other))});
    lost_pilots_ += std::ranges::count_if(pilot_modes(for_joint_fit(other), Prior::generic)->powers,
                                          [](double power) { return power > kNotableModePower; });
  }
  lost_pilots_ = std::min<int>(lost_pilots_, sampled_.size() / 4);
  users_.push_back({config.sender, config.allocation, ChannelEstimator(for_joint_fit(config))});
}

void JointEstimator::prepare(const References& references) {
  for (User& user : users_) user.estimator.prepare(references.of_senders[user.sender]->plane(0));
}

PUCCHSIM_WIDE void JointEstimator::add(int user, float weight, Grid& grid) const {
  const Allocation& allocation = users_[user].allocation;
  for (int a = 0; a < grid.planes(); ++a) {
    for_pilot_symbols(allocation, [&](int index, int l) {
      const ConstElements fitted = users_[user].fitted->at(a, index);
      for (size_t p = 0; p < fitted.size(); ++p) {
        ComplexLanes& element = grid.at(a, l)[allocation.pilot_subcarrier(p)];
        element = element + fitted[p] * weight;
      }
    });
  }
}

PUCCHSIM_WIDE void JointEstimator::measure(const Grid& rest) {
  constexpr float kLeastFreeShare = 0.2F;
  constexpr float kHighestSnr = 1e5;
  const Allocation& own = users_.back().allocation;
  RealLanes energy{};
  for (int a = 0; a < rest.planes(); ++a) {
    for_pilot_symbols(own, [&](int, int l) {
      for (const int k : sampled_) energy = energy + norm(rest.at(a, l)[k]);
    });
  }
  const float samples = sampled_.size() * own.pilot_symbol_count();
  RealLanes free = all_lanes(samples);
  for (const User& user : users_) free = free - user.estimator.fitted_dimensions();
  noise_power_ = at_least(energy / at_least(free, kLeastFreeShare * samples) * (1.F / rest.planes()), kLeastNoisePower);
  for (User& user : users_) {
    const RealLanes fitted = simd::energy(user.fitted->all()) * (1.F / rest.planes()) / noise_power_;
    const float pilot_energy = user.allocation.pilot_power * user.fitted->plane(0).size();
    const RealLanes least = at_least(user.noise_over_gain * (are_orthogonal_ ? 0.1F : 0.55F), 1 / kHighestSnr);
    user.noise_over_gain = at_least(pilot_energy / (fitted + user.estimator.fitted_dimensions()), least);
  }
}

// The prior's weight falls only step by step, so that no user's weak modes take up what is another's. Sequences that
// are not orthogonal give that back far more slowly.
void JointEstimator::cancel_all(Grid& grid) {
  const int rounds = are_orthogonal_ ? 5 : 20;
  for (User& user : users_) user.noise_over_gain = all_lanes(are_orthogonal_ ? 0.5F : 2.F);
  for (int round = 0; round < rounds; ++round) {
    for (int turn = 0; turn < users_.size(); ++turn) {
      // Where two sequences happen to be the same, the first keeps the channel, so that is ours.
      const int user = are_orthogonal_ ? turn : users_.size() - 1 - turn;
      if (round > 0) add(user, 1, grid);
      User& own = users_[user];
      own.fitted = &own.estimator.fit_pilots(grid, own.noise_over_gain);
      add(user, -1, grid);
    }
    measure(grid);
  }
}

}  // namespace pucchsim
