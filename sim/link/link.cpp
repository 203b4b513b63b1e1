#include "sim/link/link.h"

#include "sim/link/external/user_receiver.h"
#include "sim/scenario/method.h"

namespace pucchsim {

Link::Link(const Setup& setup, Method method)
    : method_(std::move(method)),
      path_(setup.receiver.user != nullptr ? user_path(setup, method_)
                                           : make_path(setup, method_.path, method_.domain)),
      seed_(setup.seed),
      users_(setup.user_count()) {}

Method method_of(const Setup& setup) {
  return {.domain = domain_of(setup), .path = path_of(setup), .reduces_to_modes = reduces_to_modes(setup)};
}

std::vector<Tally> Link::run(const Trials& trials, const std::atomic<bool>& cancel) {
  std::vector<Tally> tallies(trials.points.size(), {trials.end - trials.begin, std::vector<UserTally>(users_),
                                                    std::vector<Count>(method_.fold_count())});
  uint64_t seed_offset = 0;
  if (!method_.pairs.empty()) {
    const PairTrial& pair = method_.pairs[trials.points.front()];
    path_->use_pair(pair.groups);
    seed_offset = pair.seed_offset;
  }
  uint64_t next = trials.begin;
  while (next < trials.end && !cancel.load(std::memory_order_relaxed)) {
    const uint64_t start = next / kLanes * kLanes;
    const uint64_t end = std::min(start + kLanes, trials.end);
    const Batch batch{start / kLanes, static_cast<int>(next - start), static_cast<int>(end - start)};
    Draws draws = method_.draws(seed_, batch.number);
    draws.seed += seed_offset;
    path_->draw(draws, !method_.calibrates);
    for (size_t i = 0; i < tallies.size(); ++i) {
      for (int user = 0; user < users_; ++user) count(batch, trials.points[i], user, tallies[i]);
    }
    next = end;
  }
  for (size_t i = 0; i < tallies.size(); ++i) {
    for (int user = 0; user < users_; ++user) flush(trials.points[i], user, tallies[i].users[user]);
  }
  if (next < trials.end) tallies.clear();
  return tallies;
}

}  // namespace pucchsim
