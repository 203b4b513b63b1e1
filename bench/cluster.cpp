// What planning and merging cost each rank of a cluster, on one core: this rank takes its own reply for everyone's.
#include <fmt/core.h>

#include <chrono>

#include "sim/engine/engine.h"
#include "sim/scenario/scenario.h"

namespace pucchsim {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

class EchoingCluster : public Cluster {
 public:
  explicit EchoingCluster(int ranks) : ranks_(ranks) {}

  int size() const override { return ranks_; }

  std::vector<std::vector<double>> exchange(const std::vector<double>& numbers) override {
    bytes += sizeof(double) * numbers.size() * (ranks_ - 1.0);
    std::vector<std::vector<double>> replies(ranks_, numbers);
    return replies;
  }

  double bytes = 0;

 private:
  int ranks_;
};

void time_rounds(const char* file, int ranks) {
  constexpr int kRoundsToSettle = 5;
  constexpr int kRounds = 8;
  constexpr uint64_t kTrialsDone = 1e12;  // so far on, all tasks are equally long, and an echo fits any of them
  RunState state = start_run({load_scenario(file, {{"stop.trials=1e15", "snr_db=0"}}).curves.front().setup});
  state.curves.front().points.front().tally.trials = kTrialsDone;
  EchoingCluster cluster(ranks);
  std::atomic<bool> done = false;
  int rounds = -kRoundsToSettle;
  Clock::time_point start;
  uint64_t trials_before = 0;
  Engine(cluster, 1, done).run(state, [&] {
    const uint64_t trials = state.curves.front().points.front().tally.trials;
    if (++rounds == 0) {
      start = Clock::now();
      trials_before = trials;
      cluster.bytes = 0;
    }
    if (rounds < kRounds) return;
    const double seconds = seconds_since(start);
    fmt::print("| {} | {:.1f} | {:.1f} |\n", ranks, (trials - trials_before) / seconds / ranks / 1e6,
               cluster.bytes / seconds / 1e6);
    done = true;
  });
}

}  // namespace
}  // namespace pucchsim

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  fmt::print("| ranks | million trials/s of each | MB/s received by each |\n|---|---|---|\n");
  for (const int ranks : {1, 100, 1000}) pucchsim::time_rounds(argc > 1 ? argv[1] : "scenarios/w0.yaml", ranks);
}
