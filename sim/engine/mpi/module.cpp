// Built as a module of its own, which only a run under mpirun loads.
#include <mpi.h>

#include <exception>
#include <numeric>

#include "sim/engine/cluster.h"

namespace pucchsim {
namespace {

class MpiCluster : public Cluster {
 public:
  MpiCluster() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }

  /// A rank that fails leaves without waiting for the others, and mpirun then ends them.
  ~MpiCluster() override {
    if (std::uncaught_exceptions() == 0) MPI_Finalize();
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }

  std::vector<std::vector<double>> exchange(const std::vector<double>& numbers) override {
    const int count = static_cast<int>(numbers.size());
    std::vector<int> counts(size_);
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, MPI_COMM_WORLD);
    std::vector<int> starts(size_ + 1);
    std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
    std::vector<double> all(starts.back());
    MPI_Allgatherv(numbers.data(), count, MPI_DOUBLE, all.data(), counts.data(), starts.data(), MPI_DOUBLE,
                   MPI_COMM_WORLD);
    std::vector<std::vector<double>> by_rank(size_);
    for (int rank = 0; rank < size_; ++rank)
      by_rank[rank].assign(all.begin() + starts[rank], all.begin() + starts[rank + 1]);
    return by_rank;
  }

 private:
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace
}  // namespace pucchsim

pucchsim::Cluster* pucchsim_mpi_cluster() {
  return new pucchsim::MpiCluster();
}
