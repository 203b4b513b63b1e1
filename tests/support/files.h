#pragma once

#include <filesystem>
#include <string>

namespace pucchsim::test {

/// A path in the checkout.
std::filesystem::path source_path(const std::string& relative);

/// A folder that exists as long as the object does.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path write(const std::string& name, const std::string& bytes) const;

 private:
  std::filesystem::path path_;
};

}  // namespace pucchsim::test
