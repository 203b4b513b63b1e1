#pragma once

#include <string>

#include "dsp/lanes.h"
#include "dsp/matrix.h"

/// The vector kernels. Each works on elements of a batch and picks its instruction set at run time.
/// The first span sets the length. Except in the products with a matrix, `out` may be one of the inputs.
namespace pucchsim::simd {

/// The instruction set in use. The environment variable PUCCHSIM_SIMD (portable, sse4, avx2) caps it.
std::string instruction_set();

/// out = a b
void multiply(ConstElements a, ConstElements b, Elements out);
/// out += a b
void multiply_add(ConstElements a, ConstElements b, Elements out);
/// out = conj(a) b
void conj_multiply(ConstElements a, ConstElements b, Elements out);
/// out += conj(a) b
void conj_multiply_add(ConstElements a, ConstElements b, Elements out);

/// out[k] = conj(a[stride k]) b[stride k]. Here `out` sets the length.
void conj_multiply_every(int stride, ConstElements a, ConstElements b, Elements out);
/// out = conj(x) r, for r = y - x h. Returns sum |r|^2.
RealLanes match_residual(ConstElements y, ConstElements x, ConstElements h, Elements out);
/// sums += weight (values + offset)^2
void add_squares(std::span<const RealLanes> values, const RealLanes& offset, float weight, std::span<RealLanes> sums);

/// out = factor a
void scale(ConstElements a, const ComplexLanes& factor, Elements out);
/// out += factor a
void scale_add(ConstElements a, const ComplexLanes& factor, Elements out);
/// out = a in the trials where `mask` is not 0
void copy_where(ConstElements a, const IntLanes& mask, Elements out);
/// out = a + weight b
void add_weighted(ConstElements a, float weight, ConstElements b, Elements out);
/// out[k] = a[k] weights[k]
void weigh(ConstElements a, std::span<const float> weights, Elements out);
/// out[k] = in[k] factors[k]
void turn(ConstElements in, std::span<const std::complex<float>> factors, Elements out);

/// x[k] /= re gains[k] + loading. Returns the sum of re gains[k] / (re gains[k] + loading).
RealLanes divide_by_gain(ConstElements gains, const RealLanes& loading, Elements x);

/// sum conj(a[k]) b[k] over k = 0, stride, 2 stride, ...
ComplexLanes dot_every(int stride, ConstElements a, ConstElements b);
inline ComplexLanes dot(ConstElements a, ConstElements b) {
  return dot_every(1, a, b);
}
/// sum |a|^2
RealLanes energy(ConstElements a);
/// sum |a - b|^2
RealLanes distance(ConstElements a, ConstElements b);

/// out[r][b] = sum_c matrix(r, c) in[c][b], where `in` is matrix.columns() blocks of equal length.
void matrix_product(const Coefficients& matrix, ConstElements in, Elements out);
/// The same for one vector and a matrix whose right half is the conjugate mirror image of the left, at half the cost.
void mirrored_columns_product(const Coefficients& left_half, ConstElements in, Elements out);
/// The same where that holds for the lower half. `out` has just the matrix's rows.
void mirrored_rows_product(const Coefficients& upper_half, ConstElements in, Elements out);
/// mirrored_columns_product() of conj(reference) in, for each of the vectors that follow each other in those.
void despread_product(const Coefficients& left_half, ConstElements reference, ConstElements in, Elements out);
/// out = in less its parts along the orthonormal vectors that follow each other in `basis`, of which there is one at
/// least.
void project_out(ConstElements in, ConstElements basis, Elements out);
/// sums[s] += sum_k re in[k] weights[k sums.size() + s]
void add_real_products(ConstElements in, const float* weights, std::span<RealLanes> sums);

/// exp(j 2 pi turns)
ComplexLanes phasors(const RealLanes& turns);
/// out[k] = exp(j 2 pi (first + k) time)
void phase_ramp(const Lanes<double>& time, double first, Elements out);
/// exp(j 2 pi rate time), where the product may be many turns.
ComplexLanes rotation(const Lanes<double>& time, double rate);

/// To and from [row][lane] pairs of re, im, the layout of FFTW. Element k has the row places[k] there. Of
/// `in`, every stride-th counts as an element.
void interleave(int stride, ConstElements in, std::span<const int> places, float* out);
void deinterleave(const float* in, std::span<const int> places, Elements out);

/// A hypothesis with the score |a + conj(symbol) b|^2. That follows from one row of power = |a|^2 + |b|^2 and of
/// cross = conj(a) b, or of their sums over branches.
struct Candidate {
  int row = 0;
  std::complex<float> symbol;
  uint32_t label = 0;
};

struct Best {
  RealLanes score;
  WordLanes label;
};

/// The highest score in each trial. The first candidate wins a tie. Of `power`, the real part is read.
Best best_of(const std::vector<Candidate>& candidates, ConstElements power, ConstElements cross);

/// Among the first `bits` bits of two payloads.
struct BitCounts {
  RealLanes ones;    ///< 1 in `sent`
  RealLanes zeros;   ///< 0 in `sent`
  RealLanes lost;    ///< 1 in `sent` and 0 in `read`
  RealLanes gained;  ///< 0 in `sent` and 1 in `read`
  RealLanes wrong;   ///< either
  RealLanes failed;  ///< 1 if any is wrong or nothing was read
};

/// Nothing is read, and so every bit as 0, in a trial whose metric does not exceed the threshold.
void compare_bits(std::span<const WordLanes> sent, std::span<const WordLanes> read, int bits, const RealLanes& metric,
                  float threshold, BitCounts& counts);

/// sums[r] += `above` in the trials whose metric exceeds thresholds[r], and `below` in the others.
void add_by_threshold(std::span<const float> thresholds, const RealLanes& metric, const RealLanes& above,
                      const RealLanes& below, std::span<RealLanes> sums);

/// The sums of x, n, x x, x n, n n and (x > 0) in each lane.
using MomentLanes = std::array<Lanes<double>, 6>;
void add_moments(const RealLanes& x, const RealLanes& n, MomentLanes& sums);

/// Two Gaussian correlations: each is the sum of `modes` rows of responses, times independent normals, and of a part
/// whose 2 x 2 covariance is four rows of `base`. The fields number those blocks.
struct Contest {
  int own = 0;
  int rival = 0;
  int base = 0;
};

/// The chance that the rival has more energy, summed over independent branches.
void rival_wins(std::span<const Contest> contests, ConstElements responses, int modes, ConstElements base, int branches,
                std::span<RealLanes> chances);

/// errors += weight x the mean cost of losing to any of the rivals, each an index of `chances` and a cost. Any wins
/// with union_weight x the sum of their chances + (1 - union_weight) x the root of the sum of their squares.
void add_lost_contests(std::span<const std::pair<int, float>> rivals, std::span<const RealLanes> chances,
                       float union_weight, float weight, RealLanes& errors);

/// The means of QPSK symbols, or of pi/2-BPSK if there is one value for each, whose bits have the mean sign
/// tanh(factor value), to 3 %.
void expected_symbols(std::span<const RealLanes> values, float factor, Elements out);

/// The exact LLRs, positive for a 0, of 16QAM to 256QAM symbols x that were received as z = g x + noise of power g. Of
/// `gains`, the real part is g.
void demap(ConstElements z, ConstElements gains, int bits_per_symbol, std::span<RealLanes> llrs);

/// The fixed words of a Philox4x32-10 block: the key, and all of the counter but its first word.
struct PhiloxStream {
  std::array<uint32_t, 2> key;
  std::array<uint32_t, 3> counter;
};

/// Row pair p takes the blocks 8p .. 8p + 7: block i puts its words 0, 1 into lanes 2i, 2i + 1 of the first row and its
/// words 2, 3 into the second. `out` has an even length. It gets `pairs` pairs, and then the same again for each next
/// value of counter[1].
void philox(const PhiloxStream& stream, uint32_t first_pair, uint32_t pairs, std::span<WordLanes> out);

/// Complex normals of mean power 1, one row from each pair of rows of `words`.
void box_muller(std::span<const WordLanes> words, Elements out);

}  // namespace pucchsim::simd
