// unpack-hdf5 FILE: passes on the numeric arrays of a MATLAB file of version 7.3, which is HDF5. Not through matio,
// which in version 1.5.23 takes the arrays that h5py and hdf5storage write for empty ones.
#include <hdf5.h>

#include <cstdlib>
#include <string>

#include "sequences/reader/unpackers/matlab.h"

namespace pucchsim::reader {
namespace {

template <typename Result>
Result checked(Result result) {
  if (result < 0) throw std::runtime_error(kDamagedMat);
  return result;
}

/// An open object of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  ~Handle() { H5Idec_ref(id_); }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

bool is_text(hid_t dataset) {
  if (H5Aexists(dataset, "MATLAB_class") <= 0) return false;
  const Handle attribute(H5Aopen(dataset, "MATLAB_class", H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute));
  std::string name(H5Aget_storage_size(attribute) + H5Tget_size(type), '\0');
  checked(H5Aread(attribute, type, name.data()));
  return name.starts_with("char");
}

void send_object(hid_t object, const std::string& name, int depth, double& room);

/// The file itself, or a struct.
void send_members(hid_t group, const std::string& name, int depth, double& room) {
  H5G_info_t info;
  checked(H5Gget_info(group, &info));
  for (hsize_t i = 0; i < info.nlinks; ++i) {
    std::string member(256, '\0');
    member.resize(checked(
        H5Lget_name_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_INC, i, member.data(), member.size(), H5P_DEFAULT)));
    H5L_info_t link;
    checked(H5Lget_info(group, member.c_str(), &link, H5P_DEFAULT));
    if (member.starts_with('#') || link.type != H5L_TYPE_HARD) continue;  // the store behind cells and objects
    send_object(Handle(H5Oopen(group, member.c_str(), H5P_DEFAULT)),
                depth == 0 ? member : fmt::format("{}.{}", name, member), depth + 1, room);
  }
}

/// A cell array, or a field of a struct array.
void send_referred(hid_t dataset, size_t count, const std::string& name, int depth, double& room) {
  std::vector<hobj_ref_t> references(count);
  checked(H5Dread(dataset, H5T_STD_REF_OBJ, H5S_ALL, H5S_ALL, H5P_DEFAULT, references.data()));
  for (size_t i = 0; i < count; ++i) {
    send_object(Handle(H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, &references[i])),
                count > 1 ? fmt::format("{}.{}", name, i + 1) : name, depth + 1, room);
  }
}

void send_dataset(hid_t dataset, const std::string& name, int depth, double& room) {
  const Handle space(H5Dget_space(dataset));
  std::vector<hsize_t> sizes(checked(H5Sget_simple_extent_ndims(space)));
  checked(H5Sget_simple_extent_dims(space, sizes.data(), nullptr));
  double cells = 1;
  for (const hsize_t size : sizes) cells *= static_cast<double>(size);
  if (!make_room(room, cells, name)) return;
  const auto count = static_cast<size_t>(cells);
  const Handle type(H5Dget_type(dataset));
  const H5T_class_t kind = H5Tget_class(type);
  if (kind == H5T_REFERENCE) return send_referred(dataset, count, name, depth, room);
  if (count < 2 || kind == H5T_STRING) return;

  MatlabArray array{{sizes.rbegin(), sizes.rend()}, kind == H5T_COMPOUND, is_text(dataset)};
  const Handle pair(H5Tcreate(H5T_COMPOUND, 2 * sizeof(double)));
  for (const auto& [part, offset] : {std::pair("real", size_t{0}), std::pair("imag", sizeof(double))}) {
    if (array.complex) checked(H5Tget_member_index(type, part));
    H5Tinsert(pair, part, offset, H5T_NATIVE_DOUBLE);
  }
  array.numbers.resize(count * (array.complex ? 2 : 1));
  checked(H5Dread(dataset, array.complex ? hid_t{pair} : H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                  array.numbers.data()));
  send_matlab_array(name, std::move(array));
}

void send_object(hid_t object, const std::string& name, int depth, double& room) {
  constexpr int kDeepest = 32;
  if (depth > kDeepest) throw std::runtime_error(kDamagedMat);
  if (H5Aexists(object, "MATLAB_empty") > 0) return;
  if (H5Aexists(object, "MATLAB_sparse") > 0) return send(Piece::refusal, name, kSparse);
  if (H5Aexists(object, "MATLAB_object_decode") > 0) return send(Piece::refusal, name, kObject);
  if (H5Iget_type(object) == H5I_DATASET) return send_dataset(object, name, depth, room);
  send_members(object, name, depth, room);
}

void unpack_hdf5(const char* path) {
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);  // which network file systems often lack
  double room = kMaxSequenceFileCells;
  send_members(Handle(H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT)), "", 0, room);
}

}  // namespace
}  // namespace pucchsim::reader

int main(int argc, char** argv) {
  return pucchsim::reader::run_unpacker(argc, argv, pucchsim::reader::unpack_hdf5);
}
