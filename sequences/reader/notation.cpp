#include "sequences/reader/notation.h"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace pucchsim::reader {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

template <typename Test>
const Element* first_that(const Elements& elements, Test test) {
  for (const std::vector<Element>& row : elements.rows) {
    const auto found = std::ranges::find_if(row, [&](const Element& element) { return test(element.value.real()); });
    if (found != row.end()) return &*found;
  }
  return nullptr;
}

/// Half a unit of the last decimal that the table prints, and no less than single precision gives.
double rounding_of(const Elements& elements) {
  for (const double scale : {1e0, 1e1, 1e2, 1e3, 1e4}) {
    const auto is_finer = [&](double x) { return std::abs(x * scale - std::round(x * scale)) > 1e-6; };
    if (first_that(elements, is_finer) == nullptr) return 0.51 / scale;
  }
  return 2e-5;
}

/// The symbol whose phase is within `tolerance` of `turns`.
std::optional<int> symbol_at(Alphabet alphabet, double turns, double tolerance) {
  const int steps = has_odd_symbols(alphabet) ? 2 * alphabet.order : alphabet.order;
  const double position = (turns - std::floor(turns)) * steps;
  if (std::abs(position - std::round(position)) > tolerance * steps) return std::nullopt;
  int symbol = static_cast<int>(std::lround(position)) % steps;
  if (has_odd_symbols(alphabet) && symbol > alphabet.order) symbol -= steps;
  return is_symbol(alphabet, symbol) ? std::optional(symbol) : std::nullopt;
}

void convert_phases(Sheet& sheet, Elements& elements) {
  Choices& choices = sheet.choices;
  const double turn = choices.angle == Angle::degrees ? 360 : kTurn;
  // Coarse numbers come near the points of some alphabet by chance, so they get no more room than two decimals need.
  const double tolerance = std::min(rounding_of(elements) / turn, 0.0051 / kTurn);
  const auto misfit = [&](Alphabet alphabet) {
    return first_that(elements, [&](double x) { return !symbol_at(alphabet, x / turn, tolerance); });
  };
  std::optional<Alphabet> alphabet = choices.alphabet;
  for (const char* name : {"qpsk", "bpsk", "psk4", "psk6", "psk8", "psk12", "psk16", "psk24", "psk32", "psk64"}) {
    const Alphabet usual = parse_alphabet(name);
    if (!alphabet && 50 * tolerance * usual.order < 1 && misfit(usual) == nullptr) alphabet = usual;
  }
  const bool has_phases = alphabet && (is_psk_in_frequency(*alphabet) || alphabet->kind == Alphabet::psk8_time);
  const Element* stray = has_phases ? misfit(*alphabet) : nullptr;
  if (!choices.angle && (!has_phases || stray != nullptr)) return;
  if (alphabet && !has_phases && alphabet->kind != Alphabet::complex) {
    sheet.fail(0, fmt::format("the numbers are given as phases, but the alphabet {} has none", name_of(*alphabet)));
  }
  const size_t width = elements.width();
  if (!has_phases && !elements.named && !choices.length && width > 6 && (width % 6 == 1 || width % 6 == 2)) {
    sheet.fail(0, fmt::format("are all {0} columns phases, or is the last a measure such as PAPR? Delete or name it if "
                              "it is; if not, write {1}{0}",
                              width, sheet.source.with("length=")));
  }
  if (stray != nullptr) {
    sheet.fail(stray->line, fmt::format("{} is not a phase of {}", describe(sheet, *stray), name_of(*alphabet)));
  }
  for (std::vector<Element>& row : elements.rows) {
    for (Element& element : row) {
      const double turns = element.value.real() / turn;
      element.value =
          has_phases ? Complex(symbol_at(*alphabet, turns, tolerance).value_or(0)) : phasor(turns - std::floor(turns));
    }
  }
  choices.alphabet = alphabet;
  elements.complex = !has_phases;
  sheet.remarks.push_back(fmt::format("the numbers are phases in {}", turn == kTurn ? "radians" : "degrees"));
}

}  // namespace

void convert_notation(Sheet& sheet, Elements& elements) {
  const Choices& choices = sheet.choices;
  if (elements.complex) {
    if (choices.angle) sheet.fail(0, "the numbers are given as phases, but they are complex");
  } else if (choices.angle || first_that(elements, [](double x) { return x != std::round(x); }) != nullptr) {
    convert_phases(sheet, elements);
  } else if (choices.alphabet && choices.alphabet->order == 2 &&
             first_that(elements, [](double x) { return x == -1; }) != nullptr &&
             first_that(elements, [](double x) { return x == 0; }) == nullptr) {
    if (const Element* stray = first_that(elements, [](double x) { return std::abs(x) != 1; })) {
      sheet.fail(stray->line, describe(sheet, *stray) + " is neither a bit nor +1 or -1");
    }
    for (std::vector<Element>& row : elements.rows) {
      for (Element& element : row) element.value = (1 - element.value.real()) / 2;
    }
    sheet.remarks.emplace_back("+1 is the bit 0, and -1 the bit 1");
  }
}

}  // namespace pucchsim::reader
