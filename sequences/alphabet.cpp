#include "sequences/alphabet.h"

#include <fmt/core.h>

#include <algorithm>

#include "dsp/fft.h"
#include "sequences/generators.h"
#include "sequences/sequence_set.h"
#include "text/input_error.h"
#include "text/table.h"
#include "text/words.h"

namespace pucchsim {
namespace {

constexpr std::pair<std::string_view, Alphabet> kNamed[] = {
    {"qpsk", {Alphabet::qpsk, 4}},
    {"bpsk", {Alphabet::psk, 2}},
    {"psk4", {Alphabet::psk, 4}},
    {"psk8", {Alphabet::psk, 8}},
    {"psk12", {Alphabet::psk, 12}},
    {"psk16", {Alphabet::psk, 16}},
    {"pi2bpsk", {Alphabet::pi2bpsk, 2}},
    {"pi2bpsk-1d", {Alphabet::pi2bpsk_1d, 2}},
    {"psk8-time", {Alphabet::psk8_time, 8}},
    {"pn", {Alphabet::pn, 0}},
    {"complex", {Alphabet::complex, 0}},
};

ComplexVector phases(std::span<const int> symbols, int steps_per_turn) {
  ComplexVector points;
  points.reserve(symbols.size());
  for (const int symbol : symbols) points.push_back(phasor(static_cast<double>(symbol) / steps_per_turn));
  return points;
}

ComplexVector spectrum_of(ComplexVector samples) {
  fft(samples, samples, FftDirection::forward);
  normalise(samples);
  return samples;
}

/// TS 38.211 5.1.1: the rotation alternates between 1 and j.
ComplexVector nr_pi2bpsk(std::span<const int> bits) {
  ComplexVector samples(bits.size());
  for (size_t n = 0; n < bits.size(); ++n) samples[n] = (1.0 - 2 * bits[n]) * Complex(n % 2 == 0 ? 1 : -1, 1);
  return spectrum_of(std::move(samples));
}

/// t(n) = (2 b(n) - 1) j^n, y(n) = t(n) + t(n - 1 mod L), X = fftshift(FFT(y)).
ComplexVector precoded_pi2bpsk(std::span<const int> bits) {
  const size_t length = bits.size();
  const auto symbol = [&](size_t n) { return (2.0 * bits[n] - 1) * phasor(n / 4.0); };
  ComplexVector samples(length);
  for (size_t n = 0; n < length; ++n) samples[n] = symbol(n) + symbol((n + length - 1) % length);
  ComplexVector spectrum = spectrum_of(std::move(samples));
  std::rotate(spectrum.begin(), spectrum.begin() + (length + 1) / 2, spectrum.end());
  return spectrum;
}

}  // namespace

std::vector<std::string> alphabet_names() {
  std::vector<std::string> names;
  for (const auto& [name, alphabet] : kNamed) names.emplace_back(name);
  return names;
}

Alphabet parse_alphabet(std::string_view name) {
  std::string folded = fold_name(name);
  std::erase(folded, '+');  // "pi/2-BPSK 1+D"
  if (folded.starts_with("\u03C0")) folded.replace(0, 2, "pi");
  for (const auto& [known, alphabet] : kNamed) {
    if (fold_name(known) == folded) return alphabet;
  }
  if (folded.starts_with("psk") || folded.ends_with("psk")) {
    const double order = parse_number(folded.erase(folded.find("psk"), 3)).value_or(0);
    if (order >= 2 && order <= kMaxPskOrder && order == std::round(order)) {
      return {Alphabet::psk, static_cast<int>(order)};
    }
  }
  throw InputError(fmt::format("'{}' is not an alphabet; use one of {}, or pskM with M from 2 to {}",
                               printable(name.substr(0, 40)), join(alphabet_names(), ", "), kMaxPskOrder));
}

std::string name_of(Alphabet alphabet) {
  for (const auto& [name, known] : kNamed) {
    if (known == alphabet) return std::string(name);
  }
  return fmt::format("psk{}", alphabet.order);
}

bool is_symbol(Alphabet alphabet, double value) {
  if (value != std::round(value)) return false;
  if (has_odd_symbols(alphabet)) {
    return std::abs(value) < alphabet.order && std::fmod(value, 2) != 0;
  }
  return value >= 0 && value < alphabet.order;
}

std::string allowed_symbols(Alphabet alphabet) {
  if (alphabet.kind == Alphabet::qpsk) return "-3, -1, 1 and 3 (for 0 to 3 use psk4)";
  if (alphabet.kind == Alphabet::psk8_time) return "the odd numbers from -7 to 7";
  return alphabet.order == 2 ? "0 and 1" : fmt::format("the whole numbers from 0 to {}", alphabet.order - 1);
}

ComplexVector modulate(Alphabet alphabet, std::span<const int> symbols, int length) {
  switch (alphabet.kind) {
    case Alphabet::psk:
      return phases(symbols, alphabet.order);
    case Alphabet::qpsk:
      return phases(symbols, 8);
    case Alphabet::psk8_time:
      return spectrum_of(phases(symbols, 16));
    case Alphabet::pi2bpsk:
      return nr_pi2bpsk(symbols);
    case Alphabet::pi2bpsk_1d:
      return precoded_pi2bpsk(symbols);
    case Alphabet::pn:
      return symbols[0] == kPnRow ? pn_sequence(symbols[1], length)
                                  : zadoff_chu(symbols[1], prime_below(length), length);
    case Alphabet::complex:
      break;
  }
  throw std::logic_error("complex elements are not symbols");
}

}  // namespace pucchsim
