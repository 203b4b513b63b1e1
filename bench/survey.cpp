// Times the random scenarios of the laws, and prints the slowest twentieth. Usage: bench_survey [SCENARIOS [SEED]]
#include <fmt/core.h>

#include <ctime>

#include "laws/measure.h"
#include "sim/link/link.h"

namespace pucchsim::laws {
namespace {

struct Timing {
  double cost_ns = 0;  ///< of a trial, for each resource element of any sender, and each antenna
  double set_up_s = 0;
  std::string scenario;
};

double processor_seconds() {
  return 1.0 * std::clock() / CLOCKS_PER_SEC;
}

/// Where about one block in ten fails, and without a DTX threshold.
Timing time_scenario(Keys keys) {
  constexpr double kLeastSeconds = 0.02;
  keys["snr_db"] = fmt::format("{:g}", telling_snrs_db(keys).front());
  const Setup setup = setup_of(keys);
  const std::atomic<bool> never;
  const double start = processor_seconds();
  const std::unique_ptr<Link> link = metric_link(setup, method_of(setup));
  link->run({0, kLanes, {0}}, never);
  const double ready = processor_seconds();
  uint64_t trials = 0;
  for (uint64_t step = 2 * kLanes; processor_seconds() < ready + kLeastSeconds; trials += step, step *= 2)
    link->run({trials, trials + step, {0}}, never);
  const double job = 1.0 * trials * setup.grid_elements();
  return {1e9 * (processor_seconds() - ready) / job, ready - start, text_of(keys)};
}

void survey(int scenarios, uint64_t seed) {
  std::vector<Timing> timings;
  for (int index = 0; index < scenarios; ++index) {
    Random random(seed << 20 | index);
    timings.push_back(time_scenario(random_scenario(random)));
  }
  std::ranges::sort(timings, std::greater(), &Timing::cost_ns);
  const double median_ns = timings[scenarios / 2].cost_ns;
  fmt::print("ns for each element and antenna: median {:.1f}, 19 in 20 {:.1f}, slowest {:.1f}\n", median_ns,
             timings[scenarios / 20].cost_ns, timings.front().cost_ns);
  fmt::print("longest set-up: {:.2f} s\n", std::ranges::max(timings, {}, &Timing::set_up_s).set_up_s);
  for (const Timing& timing : std::span(timings).first(scenarios / 20))
    fmt::print("\n# {:.0f} times the median\n{}", timing.cost_ns / median_ns, timing.scenario);
}

}  // namespace
}  // namespace pucchsim::laws

int main(int argc, char** argv) {
  pucchsim::laws::survey(argc > 1 ? std::max(std::atoi(argv[1]), 1) : 400, argc > 2 ? std::atoi(argv[2]) : 1);
}
