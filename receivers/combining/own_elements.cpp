#include "receivers/combining/own_elements.h"

#include "dsp/kernels.h"

namespace pucchsim {

std::vector<float> data_comb_mask(const Allocation& allocation) {
  std::vector<float> mask(allocation.subcarriers);
  for (int k = allocation.data_comb; k < allocation.subcarriers; k += allocation.spreading) mask[k] = 1;
  return mask;
}

OwnElements::OwnElements(const ReceiverConfig& config)
    : allocation_(config.allocation), others_(config.co_scheduled.size()), comb_(data_comb_mask(allocation_)) {
  if (others_ > 0) joint_.emplace(config);
  dimensions_ = allocation_.elements() - allocation_.pilot_symbol_count() * lost_pilots() -
                allocation_.data_symbol_count() * static_cast<int>(std::ranges::count(comb_, 0));
}

void OwnElements::prepare(const References& references) {
  if (joint_) joint_->prepare(references);
}

const Grid& OwnElements::of(const Grid& received) {
  if (allocation_.spreading == 1 && !joint_) return received;
  cleared_ = received;
  if (joint_) {
    joint_->cancel_all(cleared_);
    joint_->add(others_, 1, cleared_);
  }
  for (int a = 0; allocation_.spreading > 1 && a < cleared_.planes(); ++a) {
    for (int l = 0; l < cleared_.symbols(); ++l) {
      if (allocation_.symbols[l].has_data) simd::weigh(cleared_.at(a, l), comb_, cleared_.at(a, l));
    }
  }
  return cleared_;
}

const Grid& OwnElements::of_other(int index) {
  of_other_ = cleared_;
  joint_.value().add(others_, -1, of_other_);
  joint_.value().add(index, 1, of_other_);
  return of_other_;
}

}  // namespace pucchsim
