#ifndef cornermg_base_vector_entries_h
#define cornermg_base_vector_entries_h

#include <cornermg/base/exceptions.h>

#include <algorithm>
#include <type_traits>
#include <vector>

/** Lets code for arrays of doubles work on deal.II's vectors. */
namespace CornerMG::internal
{
  /** Whether a vector keeps its owned entries in one array of real numbers. */
  template <typename VectorType, typename = void>
  constexpr bool is_array_vector = false;

  template <typename VectorType>
  constexpr bool is_array_vector<
    VectorType,
    std::enable_if_t<
      std::is_same_v<decltype(std::declval<VectorType &>().begin()),
                     double *> ||
      std::is_same_v<decltype(std::declval<VectorType &>().begin()),
                     float *>>> = true;

  /** Stops the compiler, with a reason, at a vector type that is not served. */
  template <typename VectorType>
  struct RequireArrayVector
  {
    static_assert(is_array_vector<std::remove_const_t<VectorType>>,
                  "CornerMG's multigrid classes take dealii::Vector and "
                  "LinearAlgebra::distributed::Vector of float or double, and "
                  "TrilinosWrappers::MPI::Vector if it stands on Epetra.");
    static constexpr bool value = true;
  };

  /**
   * The owned entries of a vector as an array of doubles. A vector of floats is
   * copied, and unless it is constant, written back when this object ends.
   */
  template <typename VectorType>
  class Doubles
  {
    static_assert(RequireArrayVector<VectorType>::value);

  public:
    /** Refuses a vector that has not @p n_owned entries on this rank. */
    Doubles(VectorType &vector, const std::size_t n_owned)
      : vector(vector)
    {
      const std::size_t n_found = vector.end() - vector.begin();
      require(n_found == n_owned, "A vector has ", n_found,
              " entries on this rank, which owns ", n_owned,
              " unknowns. Give it the owned unknowns, and a Trilinos vector no "
              "ghosts.");
      if constexpr (is_float)
        copy.assign(vector.begin(), vector.end());
    }

    Doubles(const Doubles &) = delete;

    ~Doubles()
    {
      if constexpr (is_float && !std::is_const_v<VectorType>)
        std::copy(copy.begin(), copy.end(), vector.begin());
    }

    auto
    data()
    {
      if constexpr (is_float)
        return copy.data();
      else
        return vector.begin();
    }

  private:
    static constexpr bool is_float = std::is_same_v<
      std::decay_t<decltype(*std::declval<VectorType &>().begin())>,
      float>;

    VectorType         &vector;
    std::vector<double> copy;
  };
} // namespace CornerMG::internal

#endif
