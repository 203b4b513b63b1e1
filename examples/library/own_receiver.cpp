// A correlation receiver of one's own in the engine, beside the built-in one; and the built-in one on drawn grids.
#include <pucchsim/pucchsim.h>

#include <algorithm>
#include <cstdio>

namespace api = pucchsim::api;

namespace {

/// For an occasion of one symbol: the hypothesis with the most energy over the antennas, as a share of all energy.
api::Decisions correlate(const api::Observation& observation) {
  const api::Layout& layout = observation.layout;
  const api::Samples candidates = observation.candidates();
  const size_t hypotheses = layout.hypotheses.size() / layout.bits;
  api::Decisions decisions;
  for (size_t trial = 0; trial < observation.trials(); ++trial) {
    const std::complex<float>* grid = &observation.received[trial * layout.grid_size()];
    size_t best = 0;
    float most = 0;
    for (size_t h = 0; h < hypotheses; ++h) {
      const std::complex<float>* candidate = &candidates[(trial * hypotheses + h) * layout.subcarriers];
      float energy = 0;
      for (int a = 0; a < layout.antennas; ++a) {
        std::complex<float> sum;
        for (int k = 0; k < layout.subcarriers; ++k) sum += std::conj(candidate[k]) * grid[a * layout.subcarriers + k];
        energy += std::norm(sum) / layout.subcarriers;
      }
      best = energy > most ? h : best;
      most = std::max(most, energy);
    }
    float total = 0;
    for (size_t k = 0; k < layout.grid_size(); ++k) total += std::norm(grid[k]);
    for (int n = 0; n < layout.bits; ++n) decisions.bits.push_back(layout.hypotheses[best * layout.bits + n]);
    decisions.metric.push_back(most / total);
  }
  return decisions;
}

}  // namespace

int main() {
  api::Source source;
  source.yaml = "{signal: {type: pucch0, bits: 2}, receiver: {dtx_to_ack: off}, snr_db: -6, stop: {trials: 5000}}";
  api::RunOptions options;
  options.receivers = {{"mine", correlate}, {"built-in"}};
  for (const api::Curve& curve : api::Scenario::open(source).run(options).curves) {
    std::printf("%s: %.0f bit errors\n", curve.label.c_str(), curve.points[0].metrics.at("ber").events);
  }

  const api::Link link(source);
  const api::Batch batch = link.draw({5000, -6});
  const api::Decisions decisions = link.receive(batch.observation);
  int errors = 0;
  for (size_t n = 0; n < batch.payload.size(); ++n) errors += decisions.bits[n] != batch.payload[n] ? 1 : 0;
  std::printf("drawn and received: %d bit errors\n", errors);
}
