#ifndef cornermg_multigrid_level_vector_h
#define cornermg_multigrid_level_vector_h

#include <cornermg/base/exceptions.h>
#include <cornermg/base/partition.h>

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/vector.h>

namespace CornerMG
{
  /**
   * The parallel vector of the multigrid classes. They are compiled for this
   * type and for `dealii::Vector<double>`.
   */
  using DistributedVector = dealii::LinearAlgebra::distributed::Vector<double>;

  namespace internal
  {
    /** Make @p vector a zero vector with the owned entries of @p partition. */
    inline void
    initialize(dealii::Vector<double> &vector, const Partition &partition)
    {
      require(partition.communicator().size() == 1,
              "dealii::Vector is serial. Use CornerMG::DistributedVector on "
              "several ranks.");
      vector.reinit(partition.n_global());
    }

    inline void
    initialize(DistributedVector &vector, const Partition &partition)
    {
      vector.reinit(partition.partitioner());
    }
  } // namespace internal
} // namespace CornerMG

#endif
