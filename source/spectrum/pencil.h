#ifndef cornermg_spectrum_pencil_h
#define cornermg_spectrum_pencil_h

#include <cornermg/base/communicator.h>
#include <cornermg/base/memory.h>

namespace CornerMG::internal
{
  /**
   * The two symmetric matrices of K x = λ M x, of which K is positive definite.
   *
   * Its vectors are solutions or loads, and may hold an unknown several times
   * or hold entries that are no unknowns. All calls are collective.
   */
  class Pencil
  {
  public:
    using Vector = Buffer<double>;

    virtual ~Pencil() = default;

    /** The load K x of a solution. */
    virtual Vector
    times_stiffness(const Vector &x) const = 0;

    /** The load M x. Any array of numbers may stand for the solution. */
    virtual Vector
    times_mass(const Vector &x) const = 0;

    /** K⁻¹ @p load, with the residual reduced by @p tolerance. */
    virtual Vector
    solve(Vector load, double tolerance) const = 0;

    Communicator communicator;

    /** The length of a vector on this rank. */
    std::size_t size = 0;

    /** The work of a load on a solution is their product over so many entries. */
    std::size_t n_paired = 0;

    /** The true unknowns of all ranks. */
    std::size_t n_unknowns = 0;
  };
} // namespace CornerMG::internal

#endif
