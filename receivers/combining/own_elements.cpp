#include "receivers/combining/own_elements.h"

#include "receivers/estimation/prior.h"

namespace pucchsim {

std::vector<float> data_comb_mask(const Allocation& allocation) {
  std::vector<float> mask(allocation.subcarriers);
  for (int k = allocation.data_comb; k < allocation.subcarriers; k += allocation.spreading) mask[k] = 1;
  return mask;
}

// Half a symbol away, the slope of another's channel takes next to nothing of ours. At a quarter it would take a sixth.
OwnElements::OwnElements(const ReceiverConfig& config)
    : allocation_(config.allocation),
      comb_(data_comb_mask(allocation_)),
      modes_(1, allocation_.spreading == 2 ? 2 : 1, allocation_.subcarriers),
      others_(allocation_.symbol_count(), Subspace(allocation_.subcarriers)),
      vector_(allocation_.subcarriers) {
  for (const KnownUser& user : config.known) {
    if (allocation_.spreading > 1 && user.allocation.overlaps(allocation_)) senders_.push_back(user.sender);
  }
  dimensions_ = allocation_.elements() - allocation_.pilot_symbol_count() * lost_pilots() -
                allocation_.data_symbol_count() * static_cast<int>(std::ranges::count(comb_, 0));
  if (allocation_.spreading == 1) return;
  ReceiverConfig of_others = without_timing(config);
  of_others.widths = {};
  const ComplexMatrix prior = frequency_prior(of_others, Prior::generic);
  for (int n = 0; n < modes_.all().size(); ++n) modes_.all()[n] = broadcast(prior(n % prior.rows(), n / prior.rows()));
}

void OwnElements::know(std::span<const Grid* const> references) {
  for (int l = 0; !senders_.empty() && l < allocation_.symbol_count(); ++l) {
    if (!allocation_.symbols[l].has_pilots) continue;
    others_[l].truncate(0);
    for (const int sender : senders_) {
      for (int mode = 0; mode < modes_.symbols(); ++mode) {
        simd::multiply(references[sender]->at(0, l), modes_.at(0, mode), vector_);
        others_[l].add(vector_);
      }
    }
  }
}

const Grid& OwnElements::of(const Grid& received) {
  if (allocation_.spreading == 1) return received;
  cleared_ = received;
  for (int a = 0; a < cleared_.layers(); ++a) {
    for (int l = 0; l < cleared_.symbols(); ++l) {
      const Rows row = cleared_.at(a, l);
      others_[l].remove_from(row);
      if (allocation_.symbols[l].has_data) simd::weigh(row, comb_, row);
    }
  }
  return cleared_;
}

}  // namespace pucchsim
