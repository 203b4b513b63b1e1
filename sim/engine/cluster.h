#pragma once

#include <memory>
#include <string>
#include <vector>

namespace pucchsim {

/// The processes that share a run. This base is one process alone.
class Cluster {
 public:
  virtual ~Cluster() = default;

  virtual int rank() const { return 0; }
  virtual int size() const { return 1; }

  /// Every rank's numbers, on every rank. All must call it.
  virtual std::vector<std::vector<double>> exchange(const std::vector<double>& numbers) { return {numbers}; }

  /// The lead reads and writes the files, and prints.
  bool is_lead() const { return rank() == 0; }
};

/// Under mpirun, loads the MPI module and joins the other ranks. Otherwise no MPI library is even loaded.
std::unique_ptr<Cluster> join_cluster();

/// Empty, unless this is one of several tasks whose launcher gives them no way to reach each other.
std::string launcher_warning();

int ranks_on_this_machine();

/// The processors that this process may use, shared fairly with the other ranks on its machine.
int default_threads();

}  // namespace pucchsim

/// What the MPI module exports.
extern "C" pucchsim::Cluster* pucchsim_mpi_cluster();
