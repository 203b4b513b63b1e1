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
  config.widths = {};
  return without_timing(config);
}

}  // namespace

JointEstimator::JointEstimator(const ReceiverConfig& config) : sampled_(sampled_subcarriers(config.allocation)) {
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
    user.noise_over_gain = at_least(pilot_energy / (fitted + user.estimator.fitted_dimensions()), 1 / kHighestSnr);
  }
}

// The first round takes only the strong modes, so that no user starts with what is another's.
void JointEstimator::cancel_all(Grid& grid) {
  constexpr int kRounds = 6;
  for (int round = 0; round < kRounds; ++round) {
    for (int user = 0; user < users_.size(); ++user) {
      if (round > 0) add(user, 1, grid);
      User& own = users_[user];
      own.fitted = &own.estimator.fit_pilots(grid, round == 0 ? all_lanes(0.3F) : own.noise_over_gain);
      add(user, -1, grid);
    }
    measure(grid);
  }
}

}  // namespace pucchsim
