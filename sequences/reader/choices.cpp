#include "sequences/reader/choices.h"

#include <fmt/core.h>

#include "sequences/sequence_set.h"
#include "text/input_error.h"
#include "text/table.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

template <typename Setting>
void set_once(std::optional<Setting>& setting, const Setting& value) {
  if (setting && *setting != value) throw InputError("this contradicts an earlier setting; a table holds one set");
  setting = value;
}

bool choose_word(Choices& choices, const std::string& word) {
  if (word == "rows" || word == "columns") {
    set_once(choices.direction, word == "rows" ? Direction::rows : Direction::columns);
  } else if (word == "radians" || word == "degrees") {
    set_once(choices.angle, word == "radians" ? Angle::radians : Angle::degrees);
  } else if (word == "iq") {
    choices.iq = true;
  } else {
    return false;
  }
  return true;
}

}  // namespace

bool choose(Choices& choices, std::string_view key, std::string_view value) {
  const std::string word = fold_name(value);
  if (key == "alphabet") {
    if (word == "radians" || word == "degrees") return choose_word(choices, word);
    set_once(choices.alphabet, parse_alphabet(value));
    return true;
  }
  if (key == "sequences") return (word == "rows" || word == "columns") && choose_word(choices, word);
  if (key != "length") return false;
  const double length = parse_number(value).value_or(0);
  if (length != std::round(length) || length < kMinSequenceLength || length > kMaxSequenceLength) {
    throw InputError(fmt::format("the length {} is not a whole number from {} to {}", excerpt(value),
                                 kMinSequenceLength, kMaxSequenceLength));
  }
  set_once(choices.length, static_cast<int>(length));
  return true;
}

Choices parse_choices(std::string_view text) {
  Choices choices;
  for (const std::string& part : split(text, ':')) {
    const size_t equals = part.find('=');
    const std::string key = equals == std::string::npos ? "" : fold_name(part.substr(0, equals));
    const std::string value = part.substr(equals + 1);
    if (part.empty() || choose_word(choices, part) || choose(choices, key, value)) continue;
    if ((!key.empty() && key != "table") || !choices.table.empty()) {
      throw InputError(
          fmt::format("{} is not understood; a file's name may be followed by one :TABLE, and by "
                      ":length=L, :rows, :columns, :alphabet=NAME, :radians, :degrees or :iq",
                      excerpt(part)));
    }
    choices.table = value;
  }
  return choices;
}

std::string excerpt(std::string_view text) {
  size_t end = std::min({text.size(), text.find('\n'), size_t{40}});
  while (end > 0 && end < text.size() && (text[end] & 0xC0) == 0x80) --end;  // not inside a character
  return fmt::format("'{}'{}", printable(text.substr(0, end)), end < text.size() ? "..." : "");
}

}  // namespace pucchsim::reader
