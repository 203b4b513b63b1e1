#include "dsp/memory.h"

#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <memory>
#include <optional>

namespace pucchsim {
namespace {

/// The number that follows `label` at the start of a line of one of the kernel's files.
std::optional<double> kernel_number(const std::filesystem::path& file, const std::string& label = "") {
  std::ifstream lines(file);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with(label)) continue;
    char* end = nullptr;
    const double number = std::strtod(&line[label.size()], &end);
    if (end != &line[label.size()]) return number;
  }
  return std::nullopt;
}

/// Containers and Slurm set their limits here, on the group or on one above it. File caches give way, so they count as
/// free.
double free_in_control_groups() {
  double least = HUGE_VAL;
  std::ifstream lines("/proc/self/cgroup");
  for (std::string line; std::getline(lines, line);) {
    const bool version_1 = line.find(":memory:") != std::string::npos;
    if (!version_1 && !line.starts_with("0::")) continue;
    const std::filesystem::path root = version_1 ? "/sys/fs/cgroup/memory" : "/sys/fs/cgroup";
    for (std::filesystem::path group = line.substr(line.find('/') + 1);; group = group.parent_path()) {
      const auto limit = kernel_number(root / group / (version_1 ? "memory.limit_in_bytes" : "memory.max"));
      const auto used = kernel_number(root / group / "memory.stat", version_1 ? "total_rss " : "anon ");
      least = std::min(least, limit.value_or(HUGE_VAL) - used.value_or(0));
      if (!group.has_relative_path()) break;
    }
  }
  return least;
}

}  // namespace

double free_address_space() {
  double least = HUGE_VAL;
  for (const auto& [resource, label] : {std::pair(RLIMIT_AS, "VmSize:"), std::pair(RLIMIT_DATA, "VmData:")}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    least = std::min(least, limit.rlim_cur - 1024 * kernel_number("/proc/self/status", label).value_or(0));
  }
  return std::max(least, 0.0);
}

double free_memory() {
  const double machine = 1024 * (kernel_number("/proc/meminfo", "MemAvailable:").value_or(HUGE_VAL) +
                                 kernel_number("/proc/meminfo", "SwapFree:").value_or(0));
  return std::max(std::min(machine, free_in_control_groups()), 0.0);
}

void prefer_huge_pages(void* start, size_t bytes) {
  if (bytes >= size_t{4} << 20 && std::align(sysconf(_SC_PAGESIZE), 1, start, bytes) != nullptr)
    madvise(start, bytes, MADV_HUGEPAGE);
}

std::string size_text(double bytes) {
  return bytes < 0x1p30 ? fmt::format("{:.0f} MiB", bytes / 0x1p20) : fmt::format("{:.1f} GiB", bytes / 0x1p30);
}

}  // namespace pucchsim
