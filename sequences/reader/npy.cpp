#include "sequences/reader/npy.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "sequences/reader/file_limits.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

struct NpyType {
  char kind = 0;    ///< b, i, u, f, c; S and U for strings
  size_t size = 0;  ///< in bytes
  bool big_endian = false;
};

uint64_t unsigned_of(std::string_view bytes, bool big_endian) {
  uint64_t value = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    value = value << 8 | static_cast<uint8_t>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  }
  return value;
}

double real_of(std::string_view bytes, const NpyType& type) {
  const uint64_t bits = unsigned_of(bytes, type.big_endian);
  const size_t spare = 64 - 8 * bytes.size();
  if (type.kind == 'i') return static_cast<double>(static_cast<int64_t>(bits << spare) >> spare);
  if (type.kind == 'b' || type.kind == 'u') return static_cast<double>(bits);
  return bytes.size() == 8 ? std::bit_cast<double>(bits) : std::bit_cast<float>(static_cast<uint32_t>(bits));
}

Cell npy_cell(std::string_view bytes, const NpyType& type) {
  if (type.kind == 'S' || type.kind == 'U') {
    const size_t step = type.kind == 'U' ? 4 : 1;
    std::string text;
    for (size_t at = 0; at < bytes.size(); at += step) {
      const uint64_t code = unsigned_of(bytes.substr(at, step), type.big_endian);
      if (code != 0) text += code < 0x80 ? static_cast<char>(code) : '?';
    }
    return parse_cell(text);
  }
  const bool complex = type.kind == 'c';
  const size_t part = complex ? type.size / 2 : type.size;
  const Complex x(real_of(bytes.substr(0, part), type), complex ? real_of(bytes.substr(part), type) : 0);
  Cell cell{complex ? fmt::format("{:.4g}{:+.4g}j", x.real(), x.imag()) : fmt::format("{}", x.real()), x, complex};
  if (!std::isfinite(x.real()) || !std::isfinite(x.imag())) cell.value.reset();
  return cell;
}

/// What follows 'key': in the header, which is a Python dictionary.
std::string_view npy_field(std::string_view header, std::string_view key) {
  const size_t colon = header.find(':', header.find(key));
  return colon == std::string_view::npos ? "" : trim(header.substr(colon + 1));
}

NpyType npy_type(const Sheet& sheet, std::string_view header) {
  std::string_view name = npy_field(header, "descr");
  name = name.substr(0, name.find_first_of("'\"", 1));
  if (name.size() >= 3 && is_among(name[0], "'\"")) {
    const double count = parse_number(name.substr(3)).value_or(0);
    const bool string = is_among(name[2], "SU") && count >= 1 && count <= 1e6;
    if (string ||
        is_one_of(name.substr(2), {"b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f4", "f8", "c8", "c16"})) {
      return {name[2], static_cast<size_t>(count) * (name[2] == 'U' ? 4 : 1), name[1] == '>'};
    }
  }
  sheet.fail(0,
             "the array's type is not one of plain numbers; save integers, or floats or complex numbers of single or "
             "double precision, not objects or records");
}

}  // namespace

void read_npy(Array& array, std::string_view bytes, size_t most_cells) {
  const Sheet& sheet = array.sheet;
  const auto require = [&](bool sound) {
    if (!sound) sheet.fail(0, "the NumPy array is damaged or cut short");
  };
  require(bytes.size() >= 12 && bytes.starts_with(kNpyMagic) && bytes[6] >= 1 && bytes[6] <= 3);
  const size_t header_start = bytes[6] == 1 ? 10 : 12;
  const size_t header_size = unsigned_of(bytes.substr(8, header_start - 8), false);
  require(header_size <= bytes.size() - header_start);
  const std::string_view header = bytes.substr(header_start, header_size);
  const std::string_view data = bytes.substr(header_start + header_size);
  const NpyType type = npy_type(sheet, header);
  const std::string_view order = npy_field(header, "fortran_order");
  const std::string_view tuple = npy_field(header, "shape");
  constexpr size_t kLongestShape = 400;
  require(tuple.starts_with('(') && tuple.find(')') < kLongestShape &&
          (order.starts_with("True") || order.starts_with("False")));

  std::vector<size_t> shape;
  size_t count = 1;
  for (std::string size : split(tuple.substr(1, tuple.find(')') - 1), ',')) {
    if (size.ends_with('L')) size.pop_back();  // Python 2
    if (size.empty()) continue;
    require(std::ranges::all_of(size, is_digit));
    const double extent = parse_number(size).value_or(INFINITY);
    if (extent > most_cells || extent * count > most_cells) {
      sheet.fail(0, fmt::format("the shape {} takes the file beyond the limit of {} cells",
                                excerpt(tuple.substr(0, tuple.find(')') + 1)), kMaxSequenceFileCells));
    }
    count *= shape.emplace_back(extent);
  }
  require(data.size() >= count * type.size);
  if (data.size() > count * type.size) {
    sheet.fail(0, "more follows the first array; save each array in its own file, or all with numpy.savez");
  }

  array.shape = shape;
  array.cells.resize(count);
  for (size_t i = 0; i < count; ++i) {
    size_t position = i;
    if (order.starts_with("True")) {  // the first index runs fastest
      position = 0;
      for (size_t d = 0, rest = i; d < shape.size(); rest /= shape[d++])
        position = position * shape[d] + rest % shape[d];
    }
    array.cells[position] = npy_cell(data.substr(i * type.size, type.size), type);
  }
}

}  // namespace pucchsim::reader
