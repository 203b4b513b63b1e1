#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pucchsim {

/// Without blanks at either end, no-break spaces included.
std::string_view trim(std::string_view text);

/// The trimmed pieces between separators; empty pieces are kept.
std::vector<std::string> split(std::string_view text, char separator);

/// The cells of a line: the pieces between delimiters outside double quotes, without the quotes. ' ' stands for any run
/// of blanks.
std::vector<std::string> split_quoted(std::string_view line, char delimiter);

std::string join(const std::vector<std::string>& pieces, std::string_view separator);

/// Lower case without separators, so that "TDL-C", "tdl_c" and "Tdl C" compare equal.
std::string fold_name(std::string_view name);

/// The candidate that `name` most likely misspells, if any is close.
std::optional<std::string> nearest_name(std::string_view name, const std::vector<std::string>& candidates);

/// With typographic minus signs and dashes as "-", and no-break spaces as " ".
std::string plain_signs(std::string_view text);

/// A finite decimal number as people type it: "1e6", "1_000_000", "+3", "010" (ten), a typographic minus.
std::optional<double> parse_number(std::string_view text);

/// A number of up to 64 bits, exactly: in digits, as 0x4601, or in any form of parse_number() below 2^53.
std::optional<uint64_t> parse_unsigned(std::string_view text);

}  // namespace pucchsim
