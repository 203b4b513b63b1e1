// unpack-mat FILE: passes on the numeric arrays of a MATLAB file up to version 7, with those in structs and cells.
#include <matio.h>
#include <zlib.h>

#include <fstream>
#include <memory>
#include <string>
#include <vector>

#include "sequences/reader/unpackers/matlab.h"

namespace pucchsim::reader {
namespace {

using Variable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

/// matio reports some damage only to its log, and goes on with what it has.
bool complained = false;

void note_complaint(int level, char* /*message*/) {
  complained = complained || level <= MATIO_LOG_LEVEL_WARNING;
}

double count_of(const matvar_t& variable) {
  double count = variable.dims != nullptr ? 1 : 0;
  for (int d = 0; d < variable.rank && count > 0; ++d) count *= static_cast<double>(variable.dims[d]);
  return count;
}

/// Visits the arrays in a variable. Indices count from 1, as in MATLAB.
template <typename Visit>
void for_each_array(matvar_t* variable, const std::string& name, Visit visit) {
  if (variable == nullptr) return;
  if (variable->class_type != MAT_C_CELL && variable->class_type != MAT_C_STRUCT) return visit(*variable, name);
  if (variable->data == nullptr) return;
  const double count = count_of(*variable);
  if (count > kMaxSequenceFileCells) throw std::runtime_error(kDamagedMat);
  for (int i = 0; i < count; ++i) {
    const std::string item = count > 1 ? fmt::format("{}.{}", name, i + 1) : name;
    if (variable->class_type == MAT_C_CELL) for_each_array(Mat_VarGetCell(variable, i), item, visit);
    for (unsigned f = 0; f < Mat_VarGetNumberOfFields(variable); ++f) {
      const char* field = Mat_VarGetStructFieldnames(variable)[f];
      for_each_array(Mat_VarGetStructFieldByIndex(variable, f, i), item + "." + (field != nullptr ? field : ""), visit);
    }
  }
}

double number_at(const void* data, matio_types type, size_t index) {
  const auto as = [&](auto sample) { return static_cast<double>(static_cast<const decltype(sample)*>(data)[index]); };
  switch (data != nullptr ? type : MAT_T_UNKNOWN) {
    case MAT_T_DOUBLE:
      return as(double{});
    case MAT_T_SINGLE:
      return as(float{});
    case MAT_T_INT8:
      return as(int8_t{});
    case MAT_T_INT16:
      return as(int16_t{});
    case MAT_T_INT32:
      return as(int32_t{});
    case MAT_T_INT64:
      return as(int64_t{});
    case MAT_T_UINT8:
    case MAT_T_UTF8:
      return as(uint8_t{});
    case MAT_T_UINT16:
    case MAT_T_UTF16:
      return as(uint16_t{});
    case MAT_T_UINT32:
      return as(uint32_t{});
    case MAT_T_UINT64:
      return as(uint64_t{});
    default:
      throw std::runtime_error(kDamagedMat);
  }
}

void send_array(const matvar_t& variable, const std::string& name) {
  if (variable.class_type == MAT_C_SPARSE) return send(Piece::refusal, name, kSparse);
  const auto count = static_cast<size_t>(count_of(variable));
  const bool text = variable.class_type == MAT_C_CHAR;
  const bool numeric = variable.class_type >= MAT_C_DOUBLE && variable.class_type <= MAT_C_UINT64;
  if ((!numeric && !text) || count < 2) return;
  if (variable.data == nullptr || variable.nbytes < count * Mat_SizeOf(variable.data_type)) {
    if (text) return;
    throw std::runtime_error(kDamagedMat);
  }
  MatlabArray array{{variable.dims, variable.dims + variable.rank}, variable.isComplex != 0, text};
  const auto* parts = static_cast<const mat_complex_split_t*>(variable.data);
  for (size_t i = 0; i < count; ++i) {
    array.numbers.push_back(number_at(array.complex ? parts->Re : variable.data, variable.data_type, i));
    if (array.complex) array.numbers.push_back(number_at(parts->Im, variable.data_type, i));
  }
  send_matlab_array(name, std::move(array));
}

/// matio reads no further than it needs, so it misses a wrong checksum, and with it wrong numbers.
void check_compressed_variables(const char* path) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes(std::istreambuf_iterator<char>(file), {});
  constexpr size_t kHeader = 128;
  const auto word_at = [&](size_t at) {
    uint32_t word = 0;
    for (int i = 0; i < 4; ++i) word = word << 8 | static_cast<uint8_t>(bytes[at + (bytes[126] == 'M' ? i : 3 - i)]);
    return word;
  };
  std::vector<Bytef> scratch(1 << 16);
  for (size_t at = kHeader; at + 8 <= bytes.size(); at += size_t{8} + word_at(at + 4)) {
    if (word_at(at + 4) > bytes.size() - at - 8) throw std::runtime_error(kDamagedMat);
    if (word_at(at) != MAT_T_COMPRESSED) continue;
    z_stream stream{.next_in = reinterpret_cast<Bytef*>(&bytes[at + 8]), .avail_in = word_at(at + 4)};
    int status = inflateInit(&stream);
    while (status == Z_OK) {
      stream.next_out = scratch.data();
      stream.avail_out = scratch.size();
      status = inflate(&stream, Z_NO_FLUSH);
    }
    inflateEnd(&stream);
    if (status == Z_DATA_ERROR) throw std::runtime_error(kDamagedMat);
  }
}

void unpack_mat(const char* path) {
  Mat_LogInitFunc("pucchsim", note_complaint);
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(Mat_Open(path, MAT_ACC_RDONLY), Mat_Close);
  if (!file) throw std::runtime_error(kDamagedMat);
  if (Mat_GetVersion(file.get()) == MAT_FT_MAT5) check_compressed_variables(path);
  double room = kMaxSequenceFileCells;
  while (const Variable variable{Mat_VarReadNextInfo(file.get()), Mat_VarFree}) {
    if (variable->name == nullptr || variable->name[0] == 0) continue;  // the store behind objects
    const std::string name = variable->name;
    double cells = 0;
    for_each_array(variable.get(), name, [&](const matvar_t& array, const std::string&) { cells += count_of(array); });
    if (variable->class_type == MAT_C_OBJECT || variable->class_type == MAT_C_OPAQUE) {
      send(Piece::refusal, name, kObject);
    } else if (cells > 1 && make_room(room, cells, name)) {
      if (Mat_VarReadDataAll(file.get(), variable.get()) != 0 || complained) throw std::runtime_error(kDamagedMat);
      for_each_array(variable.get(), name, send_array);
    }
  }
  if (complained) throw std::runtime_error(kDamagedMat);
}

}  // namespace
}  // namespace pucchsim::reader

int main(int argc, char** argv) {
  return pucchsim::reader::run_unpacker(argc, argv, pucchsim::reader::unpack_mat);
}
