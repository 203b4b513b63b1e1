#include "channels/propagation.h"

namespace pucchsim {
namespace {

class FrequencyDomain : public Propagation {
 public:
  FrequencyDomain(const Allocation& sent, const Allocation& observed, int antennas)
      : response_(antennas, sent.symbol_count(), sent.subcarriers) {
    for (int l = 0; l < sent.symbol_count(); ++l) {
      const int target = observed.symbol_at(sent.symbols[l].time);
      if (target < 0) continue;
      const int from = sent.symbols[l].first_subcarrier;
      const int to = observed.symbols[target].first_subcarrier;
      const int first = std::max(from, to);
      const int count = std::min(from + sent.subcarriers, to + observed.subcarriers) - first;
      if (count > 0) overlaps_.push_back({l, target, first - from, first - to, count});
    }
  }

  void propagate(Fading& fading, std::span<const SentSymbol> symbols, const IntLanes& /*slots*/, Grid& received,
                 Grid* response) override {
    Grid& gains = response != nullptr ? *response : response_;
    fading.response(gains);
    for (int a = 0; a < received.layers(); ++a) {
      for (const Overlap& part : overlaps_) {
        simd::multiply_add(symbols[part.sent_symbol].values.subspan(part.sent_first, part.count),
                           gains.at(a, part.sent_symbol).subspan(part.sent_first),
                           received.at(a, part.observed_symbol).subspan(part.observed_first));
      }
    }
  }

 private:
  struct Overlap {
    int sent_symbol;
    int observed_symbol;
    int sent_first;
    int observed_first;
    int count;
  };

  std::vector<Overlap> overlaps_;
  Grid response_;
};

}  // namespace

std::unique_ptr<Propagation> frequency_domain(const Allocation& sent, const Allocation& observed, int antennas) {
  return std::make_unique<FrequencyDomain>(sent, observed, antennas);
}

}  // namespace pucchsim
