#pragma once

#include <bit>
#include <vector>

#include "sequences/reader/unpackers/unpacker.h"

namespace pucchsim::reader {

inline constexpr const char* kDamagedMat = "the MATLAB file is damaged or cut short";
inline constexpr const char* kSparse = "the matrix is sparse; save full() of it";
inline constexpr const char* kObject =
    "the variable is an object, such as a table; save a plain matrix, as from table2array";

/// Takes the cells from those that the file may still have, or refuses the variable.
inline bool make_room(double& room, double cells, const std::string& name) {
  if (cells <= room) {
    room -= cells;
    return true;
  }
  send(
      Piece::refusal, name,
      fmt::format("{} takes the file beyond the limit of {} cells; save the table alone", name, kMaxSequenceFileCells));
  return false;
}

/// An array of at least two numbers, the first index running fastest.
struct MatlabArray {
  std::vector<size_t> sizes;
  bool complex = false;  ///< real and imaginary parts come in turn
  bool text = false;     ///< the numbers are character codes
  std::vector<double> numbers;
};

/// Sends a matrix for each page, and text only if it is bits. MATLAB cannot tell a flat list from a matrix of one row.
inline void send_matlab_array(const std::string& name, MatlabArray array) {
  for (double& number : array.numbers) {
    if (array.text && number != '0' && number != '1') return;
    if (array.text) number -= '0';
  }
  std::vector<size_t>& sizes = array.sizes;
  std::erase(sizes, 1);
  const std::string shape =
      sizes.size() == 1 ? fmt::format("{},", sizes[0]) : fmt::format("{}, {}", sizes[0], sizes[1]);
  const std::string header =
      fmt::format("{{'descr': '{}{}', 'fortran_order': True, 'shape': ({})}}",
                  std::endian::native == std::endian::big ? '>' : '<', array.complex ? "c16" : "f8", shape);
  const size_t page = sizes[0] * (sizes.size() > 1 ? sizes[1] : 1) * (array.complex ? 2 : 1);
  for (size_t first = 0; first < array.numbers.size(); first += page) {
    const std::string_view data(reinterpret_cast<const char*>(&array.numbers[first]), page * sizeof(double));
    send(Piece::npy, sizes.size() > 2 ? fmt::format("{}.{}", name, first / page + 1) : name,
         fmt::format("\x93NUMPY\1{0}{1}{0}{2}{3}", '\0', static_cast<char>(header.size()), header, data));
  }
}

}  // namespace pucchsim::reader
