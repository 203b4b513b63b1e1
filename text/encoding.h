#pragma once

#include <string>
#include <string_view>

namespace pucchsim {

bool is_utf8(std::string_view bytes);

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252.
/// Throws InputError, naming `source`, for bytes that are not text.
std::string decode_text(std::string_view bytes, std::string_view source);

}  // namespace pucchsim
