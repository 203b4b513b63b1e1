#pragma once

#include "dsp/kernels.h"

namespace pucchsim {

/// What a stream of draws is for. The numbers are part of the addressing: changing one changes every result.
enum class Purpose : uint32_t {
  payload = 0,
  group = 1,
  fading = 2,
  los_phase = 3,
  timing = 4,
  noise = 5,
  residual_noise = 6,
  neighbours = 7,
  importance = 8,
  identity = 9,
};

/// Every calibration draws with this seed, so its thresholds belong to the receiver and not to a run.
inline constexpr uint64_t kCalibrationSeed = ~uint64_t{0};

/// The address of the draws for one user (0 is the wanted one) in one batch of trials.
struct Draws {
  uint64_t seed = 0;
  uint64_t batch = 0;
  uint32_t user = 0;
  uint32_t transmission = 0;  ///< of a block under HARQ; below 16

  /// Of the trials of a run. Under the calibration's seed they move to batches that no calibration reaches.
  static Draws of_run(uint64_t seed, uint64_t batch) {
    return {seed, seed == kCalibrationSeed ? batch | uint64_t{1} << 63 : batch};
  }

  Draws of_user(int index) const { return {seed, batch, static_cast<uint32_t>(index), transmission}; }
  Draws of_transmission(int index) const { return {seed, batch, user, static_cast<uint32_t>(index)}; }

  /// Trials step through the slots of a frame.
  IntLanes slots(int slots_per_frame) const {
    const int first = static_cast<int>(batch * kLanes % slots_per_frame);
    const auto wrapped = [=](int slot) { return slot < slots_per_frame ? slot : slot - slots_per_frame; };
    return each_lane([&](int i) { return wrapped(wrapped(first + i)); });  // a frame has 10 slots or more
  }
};

/// Counter-based draws (Philox4x32-10): they depend on the address and on the order of the calls, and on nothing else.
class RandomStream {
 public:
  RandomStream(const Draws& draws, Purpose purpose)
      : stream_{{static_cast<uint32_t>(draws.seed), static_cast<uint32_t>(draws.seed >> 32)},
                {draws.user << 8 | draws.transmission << 4 | static_cast<uint32_t>(purpose),
                 static_cast<uint32_t>(draws.batch), static_cast<uint32_t>(draws.batch >> 32)}} {}

  /// Goes to a row of normals (below 2^29), so that a draw can keep its place whatever is drawn before it.
  void seek(uint32_t row) { next_pair_ = row; }

  /// Valid until the next draw of this thread.
  const WordLanes& words();
  /// Uniform on 0 .. count - 1.
  IntLanes integers(int count);
  /// Uniform on the open interval (0, 1).
  RealLanes uniform();
  /// Circular complex normals of mean power 1.
  void normals(Elements out);
  /// The energy of `count` such normals, a Gamma(count) variable, at the cost of one.
  RealLanes normal_energy(int count);
  /// Several of those at once, which is faster.
  void normal_energies(std::span<const int> counts, std::span<RealLanes> out);

 private:
  /// Starts from one component of a complex normal.
  RealLanes energy_from(const RealLanes& half_normal, int count);

  simd::PhiloxStream stream_;
  uint32_t next_pair_ = 0;
  uint32_t last_pair_of_words_ = 0;
  uint32_t unused_rows_ = 0;  ///< of that pair
};

/// A stream as an engine of Boost.Random, for draws that are not made for 16 lanes. It hands out the stream's rows
/// of words lane by lane.
class StreamEngine {
 public:
  using result_type = uint32_t;

  StreamEngine(const Draws& draws, Purpose purpose) : stream_(draws, purpose) {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }

  result_type operator()() {
    if (lane_ == 0) row_ = stream_.words();
    const result_type word = row_[lane_];
    lane_ = (lane_ + 1) % kLanes;
    return word;
  }

  /// Leaves the rest of this row, so that later draws keep their places however much of it was used.
  void end_row() { lane_ = 0; }

 private:
  WordLanes row_{};
  RandomStream stream_;
  int lane_ = 0;
};

}  // namespace pucchsim
