#ifndef cornermg_multigrid_level_vector_h
#define cornermg_multigrid_level_vector_h

#include <cornermg/base/exceptions.h>
#include <cornermg/base/partition.h>

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/vector.h>

namespace CornerMG
{
  /**
   * The parallel vector of the solvers on a Hierarchy, which take this type and
   * `dealii::Vector<double>`. The transfer, the smoothers and the cycles also
   * take the two with `float`, and `TrilinosWrappers::MPI::Vector`.
   */
  using DistributedVector = dealii::LinearAlgebra::distributed::Vector<double>;

  namespace internal
  {
    /**
     * Stops the compiler at a vector type that the solvers are not built for.
     */
    template <typename VectorType>
    struct RequireSolverVector
    {
      static_assert(std::is_same_v<VectorType, dealii::Vector<double>> ||
                      std::is_same_v<VectorType, DistributedVector>,
                    "This solver takes dealii::Vector<double> and "
                    "CornerMG::DistributedVector. For other vectors, put a "
                    "MultigridCycle together from its parts.");
      static constexpr bool value = true;
    };

    /** Make @p vector a zero vector with the owned entries of @p partition. */
    template <typename Number>
    void
    initialize(dealii::Vector<Number> &vector, const Partition &partition)
    {
      require(partition.communicator().size() == 1,
              "dealii::Vector is serial. Use CornerMG::DistributedVector on "
              "several ranks.");
      vector.reinit(partition.n_global());
    }

    template <typename Number>
    void
    initialize(dealii::LinearAlgebra::distributed::Vector<Number> &vector,
               const Partition                                    &partition)
    {
      vector.reinit(partition.partitioner());
    }

    /** For the vectors of Trilinos. */
    template <typename VectorType>
    void
    initialize(VectorType &vector, const Partition &partition)
    {
      vector.reinit(partition.partitioner()->locally_owned_range(),
                    partition.communicator().get());
    }
  } // namespace internal
} // namespace CornerMG

#endif
