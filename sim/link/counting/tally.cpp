#include "sim/link/counting/tally.h"

#include <utility>

namespace pucchsim {
namespace {

void add_counts(const std::vector<Count>& more, std::vector<Count>& counts) {
  counts.resize(std::max(counts.size(), more.size()));
  for (size_t i = 0; i < more.size(); ++i) counts[i] = {counts[i].x + more[i].x, counts[i].n + more[i].n};
}

}  // namespace

RatioSums Tally::sums(Metric metric, int user) const {
  return user < users.size() && users[user].sums.contains(metric) ? users[user].sums.at(metric) : RatioSums();
}

Tally& Tally::operator+=(const Tally& other) {
  trials += other.trials;
  users.resize(std::max(users.size(), other.users.size()));
  for (size_t index = 0; index < other.users.size(); ++index) {
    UserTally& user = users[index];
    const UserTally& more = other.users[index];
    for (const auto& [metric, sums] : more.sums) user.sums[metric] += sums;
    for (const auto& [metric, effect] : more.threshold_effects) user.threshold_effects[metric] += effect;
    add_counts(more.misses, user.misses);
    add_counts(more.false_alarms, user.false_alarms);
    for (const auto& [bin, sums] : more.alarms) {
      auto& [shares, squares] = user.alarms[bin];
      shares += sums.first;
      squares += sums.second;
    }
  }
  add_counts(other.folds, folds);
  return *this;
}

void Tally::append_to(std::vector<double>& numbers) const {
  const auto put = [&](auto... values) { (numbers.push_back(values), ...); };
  const auto put_counts = [&](const std::vector<Count>& counts) {
    put(counts.size());
    for (const Count& count : counts) put(count.x, count.n);
  };
  put(trials, users.size());
  for (const UserTally& user : users) {
    put(user.sums.size());
    for (const auto& [metric, s] : user.sums) put(metric - kMetrics.data(), s.x, s.n, s.xx, s.xn, s.nn, s.hits);
    put(user.threshold_effects.size());
    for (const auto& [metric, effect] : user.threshold_effects) put(metric - kMetrics.data(), effect);
    put_counts(user.misses);
    put_counts(user.false_alarms);
    put(user.alarms.size());
    for (const auto& [bin, sums] : user.alarms) put(bin, sums.first, sums.second);
  }
  put_counts(folds);
}

Tally Tally::read(std::span<const double>& numbers) {
  const auto next = [&] { return std::exchange(numbers, numbers.subspan(1)).front(); };
  const auto next_counts = [&] {
    std::vector<Count> counts(next());
    for (Count& count : counts) count = {next(), next()};
    return counts;
  };
  Tally tally;
  tally.trials = next();
  tally.users.resize(next());
  for (UserTally& user : tally.users) {
    for (size_t count = next(); count > 0; --count) {
      RatioSums& sums = user.sums[&kMetrics.at(next())];
      sums = {next(), next(), next(), next(), next(), next()};
    }
    for (size_t count = next(); count > 0; --count) {
      double& effect = user.threshold_effects[&kMetrics.at(next())];
      effect = next();
    }
    user.misses = next_counts();
    user.false_alarms = next_counts();
    for (size_t count = next(); count > 0; --count) {
      auto& sums = user.alarms[next()];
      sums = {next(), next()};
    }
  }
  tally.folds = next_counts();
  return tally;
}

}  // namespace pucchsim
