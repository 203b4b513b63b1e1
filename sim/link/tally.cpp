#include "sim/link/tally.h"

#include <utility>

namespace pucchsim {

RatioSums Tally::sums(Metric metric, int user) const {
  return user < users.size() && users[user].sums.contains(metric) ? users[user].sums.at(metric) : RatioSums();
}

Tally& Tally::operator+=(const Tally& other) {
  trials += other.trials;
  users.resize(std::max(users.size(), other.users.size()));
  for (size_t user = 0; user < other.users.size(); ++user) {
    for (const auto& [metric, more] : other.users[user].sums) users[user].sums[metric] += more;
  }
  folds.resize(std::max(folds.size(), other.folds.size()));
  for (size_t i = 0; i < other.folds.size(); ++i) {
    folds[i].x += other.folds[i].x;
    folds[i].n += other.folds[i].n;
  }
  return *this;
}

void Tally::append_to(std::vector<double>& numbers) const {
  const auto put = [&](auto... values) { (numbers.push_back(values), ...); };
  put(trials, users.size(), folds.size());
  for (const UserTally& user : users) {
    put(user.sums.size());
    for (const auto& [metric, s] : user.sums) put(metric - kMetrics.data(), s.x, s.n, s.xx, s.xn, s.nn, s.hits);
  }
  for (const Fold& fold : folds) put(fold.x, fold.n);
}

Tally Tally::read(std::span<const double>& numbers) {
  const auto next = [&] { return std::exchange(numbers, numbers.subspan(1)).front(); };
  Tally tally;
  tally.trials = next();
  tally.users.resize(next());
  tally.folds.resize(next());
  for (UserTally& user : tally.users) {
    for (size_t count = next(); count > 0; --count) {
      const Metric metric = &kMetrics.at(next());
      user.sums[metric] = {next(), next(), next(), next(), next(), next()};
    }
  }
  for (Fold& fold : tally.folds) fold = {next(), next()};
  return tally;
}

}  // namespace pucchsim
