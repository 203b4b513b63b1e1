#include <numeric>
#include <utility>

#include "sim/link/grid/uplink_channel.h"
#include "sim/link/reduced/signal_source.h"
#include "sim/scenario/receiver_config.h"

namespace pucchsim {
namespace {

std::vector<int> all_users(const Setup& setup) {
  std::vector<int> users(setup.user_count());
  std::iota(users.begin(), users.end(), 0);
  return users;
}

class GridSource : public SignalSource {
 public:
  GridSource(const Setup& setup, Domain domain, const std::vector<ProjectionBasis>& bases, bool leaves_out_wanted)
      : leaves_out_wanted_(leaves_out_wanted),
        ues_(make_ues(setup)),
        uplink_(setup, domain, ues_, all_users(setup)),
        follows_point_(uplink_.has_inr()),
        reads_residuals_(reads_residuals(bases.front(), setup.receiver)),
        references_(bases.size()) {
    const int antennas = setup.channel.rx_antennas;
    size_t size = 0;
    for (const ProjectionBasis& basis : bases) size += projectors_.emplace_back(basis, antennas).size();
    const size_t residuals = residual_dimensions(bases, receiver_config(setup)).size();
    arrivals_.assign(1 + bases.size(), {{ElementBuffer(size), std::vector<RealLanes>(residuals)}});
    if (!traits_of(setup.receiver).gives_estimate) return;
    const auto& parts = bases.front().parts;
    on_data_.emplace(ProjectionBasis{{parts.begin() + parts.size() / 2, parts.end()}, bases.front().filters}, antennas);
    channel_.resize(on_data_->size());
    uplink_.keep_channels();
  }

  void use_pair(GroupPair pair) override { fix_groups(ues_, pair); }

  void draw(const Draws& draws, bool wanted) override {
    wanted = wanted || projectors_.size() > 1;  // other users hear it
    transmit_all(ues_, draws, wanted);
    uplink_.draw_signals(draws, wanted && !leaves_out_wanted_);
    for (size_t user = 0; user < references_.size(); ++user) {
      Transmitter& transmitter = *ues_[user].transmitter;
      references_[user] =
          leaves_out_wanted_ ? transmitter.sent().all() : transmitter.first_reference(ues_[user].schedule);
    }
    for (Projection& arrival : arrivals_) arrival.point = -1;
    has_channel_ = false;
  }

  const Payload& payload(int user) const override { return ues_[user].transmitter->payload(); }
  const WeightLanes& weights() const override { return uplink_.weights(); }

  const Projected& arrival(int point, int silent) override {
    if (leaves_out_wanted_) silent = 0;
    Projection& arrival = arrivals_[silent - kNobody];
    if (arrival.point < 0 || (follows_point_ && arrival.point != point))
      project(uplink_.arrival(point, silent), arrival.projected);
    arrival.point = point;
    return arrival.projected;
  }

  // The estimate lies within the projections, so all of the channel outside them is an error.
  EstimateError estimate_error(ConstElements estimate) override {
    if (!std::exchange(has_channel_, true)) {
      unseen_.channel_energy = on_data_->project({}, uplink_.channel(0), channel_);
      unseen_.error = at_least(unseen_.channel_energy - simd::energy(channel_), 0);
    }
    return {unseen_.error + simd::distance(estimate, channel_), unseen_.channel_energy};
  }

 private:
  struct Projection {
    Projected projected;
    int point = -1;  ///< that it was projected for in this batch
  };

  PUCCHSIM_WIDE void project(const Grid& grid, Projected& out) {
    RealLanes energy;
    Elements unfilled = out.projections;
    for (size_t user = 0; user < projectors_.size(); ++user) {
      energy = projectors_[user].project(references_[user], grid, unfilled);
      unfilled = unfilled.subspan(projectors_[user].size());
    }
    if (!reads_residuals_) return;
    const auto on_pilots = std::span(out.residuals).subspan(1);
    if (!on_pilots.empty()) projectors_.front().split_pilots(out.projections, on_pilots);
    out.residuals.front() =
        std::accumulate(on_pilots.begin(), on_pilots.end(), energy - simd::energy(out.projections), std::minus());
    for (RealLanes& rest : out.residuals) rest = square_root(at_least(rest, 0));
  }

  bool leaves_out_wanted_;
  std::vector<Ue> ues_;
  UplinkChannel uplink_;
  bool follows_point_;
  bool reads_residuals_;
  std::vector<Projector> projectors_;  ///< by user
  std::optional<Projector> on_data_;   ///< for the wanted user's channel

  std::vector<ConstElements> references_;
  std::vector<Projection> arrivals_;  ///< with all sending, and then with each user in DTX
  bool has_channel_ = false;
  ElementBuffer channel_;
  EstimateError unseen_;
};

}  // namespace

std::unique_ptr<SignalSource> grid_source(const Setup& setup, Domain domain, const std::vector<ProjectionBasis>& bases,
                                          bool leaves_out_wanted) {
  return std::make_unique<GridSource>(setup, domain, bases, leaves_out_wanted);
}

}  // namespace pucchsim
