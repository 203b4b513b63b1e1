#pragma once

#include <string>

namespace pucchsim::reader {

/// A part of a packed file, as an unpacker passes it on. On the pipe it is a line "KIND NAME_SIZE CONTENT_SIZE", the
/// name and the content.
struct Piece {
  enum Kind {
    npy,      ///< an array in NumPy's format
    text,     ///< a worksheet, a line for each row
    refusal,  ///< why this part cannot be read
    end,      ///< the last; its content, if any, is why the whole file cannot be read
  };

  Kind kind = end;
  std::string name;
  std::string content;
};

}  // namespace pucchsim::reader
