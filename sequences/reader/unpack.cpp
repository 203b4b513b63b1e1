#include "sequences/reader/unpack.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <sstream>

#include "sequences/reader/file_limits.h"
#include "text/files.h"

namespace pucchsim::reader {
namespace {

/// It belongs to the running program, or to the shared library or Python module that has this code.
std::filesystem::path find_unpacker(std::string_view format) {
  const std::filesystem::path relative = fmt::format("lib/pucchsim/unpack-{}", format);
  if (const std::optional<std::filesystem::path> path = installed_file(relative)) return *path;
  Dl_info library{};
  if (dladdr(reinterpret_cast<void*>(&find_unpacker), &library) != 0 && library.dli_fname != nullptr) {
    std::error_code ignored;
    const std::filesystem::path folder = std::filesystem::canonical(library.dli_fname, ignored).parent_path();
    for (const char* up : {".", "..", "../.."}) {
      if (!folder.empty() && exists(folder / up / relative, ignored)) return folder / up / relative;
    }
  }
  throw std::runtime_error(fmt::format("this installation lacks {}, which reads such files", relative.string()));
}

std::string output_of(std::string program, std::string argument) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  const std::array<char*, 3> words = {program.data(), argument.data(), nullptr};
  pid_t child = 0;
  const int failure = posix_spawn(&child, program.c_str(), &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);

  std::string output;
  std::array<char, 1 << 16> buffer{};
  while (output.size() <= size_t{2 * kMaxUnpackedMib} << 20) {
    const ssize_t size = read(ends[0], buffer.data(), buffer.size());
    if (size == 0 || (size < 0 && errno != EINTR)) break;
    if (size > 0) output.append(buffer.data(), size);
  }
  close(ends[0]);
  if (failure != 0) throw std::system_error(failure, std::generic_category(), "cannot start " + program);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  constexpr int kLoaderFailed = 127;
  if (WIFEXITED(status) && WEXITSTATUS(status) == kLoaderFailed) {
    throw std::runtime_error(program + " cannot load its libraries; run it to see which");
  }
  return output;
}

}  // namespace

std::vector<Piece> unpack(const Source& source, std::string_view format, const std::filesystem::path& path) {
  std::error_code ignored;
  if (!is_regular_file(path, ignored)) source.fail(0, "this format must be read from a file, not from a pipe");
  const std::string output = output_of(find_unpacker(format), std::filesystem::canonical(path));
  std::vector<Piece> pieces;
  for (std::string_view rest = output;;) {
    std::istringstream line{std::string(take_line(rest))};
    int kind = 0;
    size_t name = 0;
    size_t content = 0;
    if (!(line >> kind >> name >> content) || kind < 0 || kind > Piece::end || name > rest.size() ||
        content > rest.size() - name) {
      source.fail(0,
                  "the file is damaged, or unpacks to far more than a set of sequences; save the table again, alone");
    }
    Piece piece{static_cast<Piece::Kind>(kind), std::string(rest.substr(0, name)),
                std::string(rest.substr(name, content))};
    rest.remove_prefix(name + content);
    if (kind == Piece::end && content > 0) source.fail(0, piece.content);
    if (kind == Piece::end) return pieces;
    std::ranges::replace(piece.name, ':', '_');
    pieces.push_back(std::move(piece));
    require_at_most(source, pieces.size(), kMaxSequenceFileTables, "tables");
  }
}

}  // namespace pucchsim::reader
