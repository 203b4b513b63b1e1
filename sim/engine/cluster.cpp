#include "sim/engine/cluster.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

#include "text/files.h"

namespace pucchsim {
namespace {

int environment_number(const char* name) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::max(std::atoi(text), 1) : 1;
}

}  // namespace

std::string launcher_warning() {
  if (std::getenv("PMIX_RANK") != nullptr || std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr) return "";
  const int by_slurm = environment_number("SLURM_STEP_NUM_TASKS");
  const int tasks = std::max(by_slurm, environment_number("PMI_SIZE"));
  if (tasks == 1) return "";
  return fmt::format(
      "{} started {} tasks without PMIx, so they cannot share the work, and each does all of it; use "
      "srun --mpi=pmix, or the mpirun of Open MPI",
      by_slurm > 1 ? "srun" : "the launcher", tasks);
}

int ranks_on_this_machine() {
  return environment_number("OMPI_COMM_WORLD_LOCAL_SIZE");
}

std::unique_ptr<Cluster> join_cluster() {
  const bool by_slurm = std::getenv("PMIX_RANK") != nullptr && environment_number("SLURM_STEP_NUM_TASKS") > 1;
  if (environment_number("OMPI_COMM_WORLD_SIZE") == 1 && !by_slurm) return std::make_unique<Cluster>();
  const std::optional<std::filesystem::path> path = installed_file("lib/pucchsim/libpucchsim_mpi.so");
  if (!path) throw std::runtime_error("this pucchsim was built without MPI; run it without mpirun");
  void* module = dlopen(path->c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* create = module != nullptr ? dlsym(module, "pucchsim_mpi_cluster") : nullptr;
  if (create == nullptr)
    throw std::runtime_error(
        fmt::format("cannot load the MPI module, which needs Open MPI (openmpi-bin): {}", dlerror()));
  return std::unique_ptr<Cluster>(reinterpret_cast<decltype(&pucchsim_mpi_cluster)>(create)());
}

int default_threads() {
  const int machine = static_cast<int>(std::thread::hardware_concurrency());
  cpu_set_t allowed;
  const int usable = sched_getaffinity(0, sizeof(allowed), &allowed) == 0 ? CPU_COUNT(&allowed) : machine;
  return std::max(1, std::min(usable, machine / ranks_on_this_machine()));
}

}  // namespace pucchsim
