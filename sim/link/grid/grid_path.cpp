#include "sim/link/grid/uplink_channel.h"
#include "sim/link/path.h"
#include "sim/scenario/receiver_config.h"

namespace pucchsim {
namespace {

class WholeGrids : public GridPath {
 public:
  WholeGrids(const Setup& setup, Domain domain)
      : needs_true_channel_(setup.has_trait(&ReceiverTraits::needs_true_channel)),
        needs_shaped_references_(setup.has_trait(&ReceiverTraits::needs_shaped_references)),
        harq_(setup.harq),
        ues_(make_ues(setup)),
        references_(ues_.size()),
        dtx_is_alike_(setup.others().empty() && learns_gain(setup)) {
    for (int user = 0; user < setup.user_count(); ++user) {
      const ReceiverConfig config = receiver_config(setup, user);
      auto window = std::ranges::find_if(windows_, [&](const Window& other) {
        return ues_[other.users.front()].transmitter->allocation().coincides_with(config.allocation);
      });
      if (window == windows_.end()) window = windows_.insert(window, {.has_codebook = !config.codebook.empty()});
      stations_.push_back({make_receiver(config), traits_of(config.settings), has_constant_estimate(config),
                           static_cast<int>(window - windows_.begin()), static_cast<int>(window->users.size())});
      window->users.push_back(user);
    }
    for (Window& window : windows_) window.uplink = std::make_unique<UplinkChannel>(setup, domain, ues_, window.users);
    if (needs_true_channel_) WholeGrids::keep_channels();
    for (int user = 0; user < stations_.size(); ++user) {
      channels_.push_back(&WholeGrids::channel(user));
      if (stations_[user].traits.gives_estimate)
        uplink(user).expect_estimates(stations_[user].place, stations_[user].has_constant_estimate);
    }
  }

  void use_pair(GroupPair pair) override { fix_groups(ues_, pair); }

  void draw(const Draws& draws, bool wanted) override {
    draws_ = draws;
    in_dtx_.reset();
    // Other users hear the wanted one, and a receiver may need its channel even in DTX.
    wanted = wanted || stations_.size() > 1 || needs_true_channel_;
    transmit_all(ues_, draws, wanted, harq_);
    for (size_t sender = 0; sender < ues_.size(); ++sender) {
      const Ue& ue = ues_[sender];
      if (ue.is_known) references_[sender] = &ue.transmitter->references(ue.schedule, needs_shaped_references_);
    }
    for (int user = 0; user < stations_.size(); ++user) {
      stations_[user].receiver->prepare({*references_[user], references_,
                                         ues_[user].transmitter->scrambling(ues_[user].schedule),
                                         ues_[user].schedule.rv, draws.transmission > 0});
    }
    for (Window& window : windows_) {
      window.uplink->draw_noise(draws, noise_phases(window, *references_[window.users.front()]));
      window.uplink->draw_signals(draws, wanted);
    }
  }

  const Payload& payload(int user) const override { return ues_[user].transmitter->payload(); }
  const WeightLanes& weights(int user) const override { return uplink(user).weights(); }

  const Decision& receive(int user, int point) override { return receive_again(user, point, 0); }

  // Few batches need every transmission, so each is drawn when it is asked for.
  const Decision& receive_again(int user, int point, int transmission) override {
    if (transmission != draws_.transmission) draw(draws_.of_transmission(transmission), true);
    const Decision& decision = stations_[user].receiver->receive(handed_over(uplink(user).observe(point), user));
    stations_[user].estimate = decision.estimate;
    return decision;
  }

  const Decision& receive_dtx(int user, int point, float floor) override {
    if (in_dtx_) return *in_dtx_;
    Observation observation = handed_over(observe(user, point, true), user);
    observation.floor = floor;
    const Decision& decision = stations_[user].receiver->receive(observation);
    if (dtx_is_alike_) in_dtx_ = decision;
    return decision;
  }

  EstimateError estimate_error(int user) override {
    return uplink(user).estimate_error(stations_[user].place, *stations_[user].estimate);
  }

  void keep_channels() override {
    for (Window& window : windows_) window.uplink->keep_channels();
  }
  const Grid& channel(int user) const override { return uplink(user).channel(stations_[user].place); }

  Observation observe(int user, int point, bool dtx) override {
    return uplink(user).observe(point, dtx ? stations_[user].place : kNobody);
  }
  const Schedule& schedule(int user) const override { return ues_[user].schedule; }

 private:
  /// An allocation that the receiver looks at, and the users that it decodes there.
  struct Window {
    std::vector<int> users;
    bool has_codebook = false;  ///< the first of them
    std::unique_ptr<UplinkChannel> uplink;
    std::vector<ConstElements> phases;  ///< of the noise, by symbol
    ElementBuffer pilot_phases;
  };

  struct Station {
    std::unique_ptr<Receiver> receiver;
    ReceiverTraits traits;
    bool has_constant_estimate = false;
    int window = 0;
    int place = 0;                   ///< among the window's users
    const Grid* estimate = nullptr;  ///< of the last receive()
  };

  UplinkChannel& uplink(int user) const { return *windows_[stations_[user].window].uplink; }

  /// With only what the receiver has asked for.
  Observation handed_over(Observation observation, int user) const {
    const ReceiverTraits& traits = stations_[user].traits;
    if (!traits.needs_noise_power) observation.noise_power.reset();
    if (!traits.needs_true_channel) return observation;
    observation.channel = channels_[user];
    observation.channels = channels_;
    return observation;
  }

  /// The phases of the first user's references, where they are flat.
  std::span<const ConstElements> noise_phases(Window& window, const Grid& references) const {
    const Ue& ue = ues_[window.users.front()];
    const Allocation& allocation = ue.transmitter->allocation();
    window.phases.resize(allocation.symbol_count());
    if (!allocation.flat_pilots || (needs_shaped_references_ && (ue.signal.fdss > 0 || ue.signal.dmrs_power_db != 0)))
      return window.phases;
    if (window.has_codebook) {
      for (int l = 0; l < allocation.symbol_count(); ++l) window.phases[l] = references.at(0, l);
      return window.phases;
    }
    window.pilot_phases.resize(allocation.pilot_symbol_count() * allocation.subcarriers, broadcast(1));
    const float scale = 1 / std::sqrt(allocation.pilot_power);
    for (int l = 0, done = 0; l < allocation.symbol_count(); ++l) {
      if (!allocation.symbols[l].has_pilots) continue;
      const Elements phases =
          Elements(window.pilot_phases).subspan(allocation.subcarriers * done++, allocation.subcarriers);
      for (int p = 0; p < allocation.pilots_per_symbol(); ++p) {
        const int k = allocation.pilot_subcarrier(p);
        phases[k] = references.at(0, l)[k] * scale;
      }
      window.phases[l] = phases;
    }
    return window.phases;
  }

  bool needs_true_channel_;
  bool needs_shaped_references_;
  Harq harq_;
  std::vector<Ue> ues_;
  std::vector<const Grid*> references_;  ///< by sender; none for those that the receiver does not know
  bool dtx_is_alike_;                    ///< at every SNR: it is noise alone, and the receiver has no scale of its own
  std::vector<const Grid*> channels_;    ///< by decoded user
  Draws draws_;
  std::optional<Decision> in_dtx_;
  std::vector<Window> windows_;
  std::vector<Station> stations_;  ///< by decoded user
};

}  // namespace

std::unique_ptr<GridPath> grid_path(const Setup& setup, Domain domain) {
  return std::make_unique<WholeGrids>(setup, domain);
}

}  // namespace pucchsim
