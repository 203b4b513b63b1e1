#include <utility>

#include "channels/propagation.h"

namespace pucchsim {
namespace {

class FrequencyDomain : public Propagation {
 public:
  FrequencyDomain(const Allocation& sent, const Allocation& observed) : covers_all_(sent.coincides_with(observed)) {
    for (int l = 0; l < sent.symbol_count(); ++l) {
      const int target = observed.symbol_at(sent.symbols[l].time);
      if (target < 0) continue;
      const int from = sent.symbols[l].first_subcarrier;
      const int to = observed.symbols[target].first_subcarrier;
      const int first = std::max(from, to);
      const int count = std::min(from + sent.subcarriers, to + observed.subcarriers) - first;
      if (count <= 0) continue;
      const bool follows = covers_all_ && l > 0 && from == sent.symbols[l - 1].first_subcarrier;
      if (!follows) overlaps_.push_back({l, target, first - from, first - to, count});
      ++overlaps_.back().symbols;
    }
  }

  void propagate(Fading& fading, std::span<const SentSymbol> symbols, const IntLanes& /*slots*/, const Grid* before,
                 Grid& received, Grid* response) override {
    if (!covers_all_) start_from(std::exchange(before, &received), received);
    for (int a = 0; a < received.planes(); ++a) {
      for (const Overlap& part : overlaps_) {
        const auto observed = [&](auto* grid) {
          return grid != nullptr ? &grid->at(a, part.observed_symbol)[part.observed_first] : nullptr;
        };
        simd::add_faded(fading.response(a, part.sent_symbol, part.symbols, part.sent_first), part.count,
                        &symbols[part.sent_symbol].values[part.sent_first], observed(before), observed(&received),
                        observed(response));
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
    int symbols = 0;  ///< more than one only if they are whole
  };

  bool covers_all_;
  std::vector<Overlap> overlaps_;
};

}  // namespace

std::unique_ptr<Propagation> frequency_domain(const Allocation& sent, const Allocation& observed) {
  return std::make_unique<FrequencyDomain>(sent, observed);
}

}  // namespace pucchsim
