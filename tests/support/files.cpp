#include "support/files.h"

#include <cstdlib>
#include <fstream>
#include <stdexcept>

namespace pucchsim::test {

std::filesystem::path source_path(const std::string& relative) {
  return std::filesystem::path(PUCCHSIM_SOURCE_DIR) / relative;
}

ScratchFolder::ScratchFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "pucchsim-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make a scratch folder");
  path_ = pattern;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path ScratchFolder::write(const std::string& name, const std::string& bytes) const {
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

}  // namespace pucchsim::test
