#include "channels/sidelobes.h"

namespace pucchsim {
namespace {

/// The plain sum is the faster up to this width.
constexpr int kWidestSum = 48;

/// Rates t and weights w with sum w exp(-t n) = 1 / n for n from `nearest` to `farthest`: the trapezoidal rule in log t
/// for the integral of exp(-t n). Its nodes below 0.15 / farthest are lumped into the last.
std::vector<std::pair<double, double>> exponentials(double nearest, double farthest) {
  constexpr double kLongestStep = 0.92;
  constexpr int kGroup = simd::Pole::kSideBySide;
  const double fastest = 12 / nearest;  // this node and those above it are negligible
  const double range = std::log(fastest * farthest / 0.15);
  const int count = kGroup * static_cast<int>(std::ceil(range / kLongestStep / kGroup));
  const double step = range / count;
  std::vector<std::pair<double, double>> terms;
  for (int i = 1; i <= count; ++i) {
    const double rate = fastest * std::exp(-i * step);
    terms.emplace_back(rate, step * rate);
  }
  terms.back().first /= 1 + std::exp(-step);
  terms.back().second /= 1 - std::exp(-step);
  return terms;
}

}  // namespace

double sidelobe(int term, int n) {
  return n == 0 ? 0 : -std::pow(-1.0 / n, term + 1) / (2 * kPi);
}

Sidelobes::Sidelobes(int term, int distance, int sent_subcarriers, int received_subcarriers) : distance_(distance) {
  const int lowest = distance + 1 - received_subcarriers;
  const int highest = distance + sent_subcarriers - 1;
  if (std::min(sent_subcarriers, received_subcarriers) <= kWidestSum) {
    for (int n = lowest; n <= highest; ++n) diagonals_.push_back(sidelobe(term, n));
    return;
  }
  // The term is a derivative of 1 / n, which takes faster exponentials.
  const double nearest = std::max({lowest, -highest, 1}) / (term > 0 ? 2.0 : 1.0);
  for (const auto& [rate, weight] : exponentials(nearest, std::max(highest, -lowest))) {
    const float decay = std::exp(-rate);
    const float next = weight * std::pow(rate, term) / std::tgamma(term + 1) * std::exp(-rate);
    upward_.push_back({decay, static_cast<float>(next * sidelobe(term, -1))});
    downward_.push_back({decay, static_cast<float>(next * sidelobe(term, 1))});
  }
  states_.resize(upward_.size());
}

void Sidelobes::add(ConstElements sent, Elements received) {
  if (!diagonals_.empty()) return simd::add_convolved(sent, diagonals_, received);
  sweep(upward_, 1, distance_, sent, received);
  sweep(downward_, -1, std::ssize(received) - std::ssize(sent) - distance_, sent, received);
}

void Sidelobes::sweep(std::span<const simd::Pole> poles, int step, int first, ConstElements sent, Elements received) {
  static const ComplexLanes silence = broadcast({1e-20, 1e-20});  // keeps the states from becoming denormal
  ComplexLanes unheard;
  const int end = first + std::ssize(sent);
  const int last = std::ssize(received);
  const auto row = [&](auto rows, int n) { return &rows[step > 0 ? n : rows.size() - 1 - n]; };
  clear(states_);
  for (int at = first; at < last;) {
    const bool sends = at < end;
    const bool hears = at >= 0;
    const int until = std::min(sends ? end : last, hears ? last : 0);
    if (sends || hears) {
      simd::run_poles(poles, states_, until - at, sends ? row(sent, at - first) : &silence, sends ? step : 0,
                      hears ? row(received, at) : &unheard, hears ? step : 0);
    } else {
      for (size_t i = 0; i < poles.size(); ++i) states_[i] = states_[i] * std::pow(poles[i].decay, 1.F * (until - at));
    }
    at = until;
  }
}

}  // namespace pucchsim
