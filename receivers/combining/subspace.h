#pragma once

#include "dsp/kernels.h"

namespace pucchsim {

/// An orthonormal basis for each trial of a batch, grown by Gram and Schmidt's method.
class Subspace {
 public:
  explicit Subspace(size_t length) : length_(length) {}

  int size() const { return size_; }
  ConstElements operator[](int index) const { return ConstElements(basis_).subspan(index * length_, length_); }

  /// Keeps the first `size` vectors.
  void truncate(int size) { size_ = size; }

  /// Room for a vector that the caller makes orthonormal to the others.
  Elements append() {
    basis_.resize(std::max(basis_.size(), (size_ + 1) * length_));
    return Elements(basis_).subspan(size_++ * length_, length_);
  }

  /// In a trial where the vector lies within the basis already, zeros are added.
  void add(ConstElements vector) {
    constexpr float kLeastNewShare = 1e-4F;
    const Elements added = append();
    copy(vector, added);
    for (int index = 0; index + 1 < size_; ++index) simd::project_out(added, (*this)[index], added);
    const RealLanes whole = simd::energy(vector);
    const RealLanes fresh = simd::energy(added);
    const RealLanes is_new = each_lane([&](int i) { return fresh[i] > kLeastNewShare * whole[i] ? 1.F : 0.F; });
    simd::scale(added, {is_new / square_root(at_least(fresh, 1e-30F)), {}}, added);
  }

  /// The vectors from `first` on.
  ConstElements vectors(int first = 0) const {
    return ConstElements(basis_).first(size_ * length_).subspan(first * length_);
  }

  /// Takes out of x its part along those.
  void remove_from(Elements x, int first = 0) const {
    if (first < size_) simd::project_out(x, vectors(first), x);
  }

  /// The energy of x within the subspace.
  RealLanes energy_of(ConstElements x) const {
    RealLanes energy{};
    for (int index = 0; index < size_; ++index) energy = energy + norm(simd::dot((*this)[index], x));
    return energy;
  }

 private:
  size_t length_;
  int size_ = 0;
  ElementBuffer basis_;
};

}  // namespace pucchsim
