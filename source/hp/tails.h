#ifndef cornermg_hp_tails_h
#define cornermg_hp_tails_h

#include "hp/space.h"

namespace CornerMG::internal::Hp
{
  /** One function on one cell, in the energy norm. */
  struct Tail
  {
    double error;
    double rate;

    /** Its size, as round-off meets it. */
    double size;

    /**
       * That of a function that falls from its value to zero across the cell.
       */
    double level;

    /** A bound on its values, not in that norm. */
    double value;

    /**
       * By this factor more round-off comes from the bulk modulus of a body.
       */
    double excess = 1;
  };

  /**
   * Those of the functions in the columns of @p unknowns on cell @p k, from the
   * last terms of their expansions in orthogonal polynomials.
   */
  void
  find_tails(const Space               &space,
             const std::vector<double> &exponents,
             unsigned int               k,
             const DenseMatrix         &unknowns,
             std::vector<Tail>         &tails);

  /** What round-off may change in the weak form of two functions on a cell. */
  class RoundOff
  {
  public:
    RoundOff(const Space &space, unsigned int k);

    double
    of_matrix(const Tail &u, const Tail &z) const
    {
      return share * u.excess * (u.size * z.size + penalty * u.level * z.level);
    }

    double
    of_coordinates(const Tail &u, const Tail &z) const
    {
      return strain * u.size * z.size;
    }

  private:
    double share, strain, penalty = 0;
  };

  /**
   * The vertex of a cell with the least of the exponents of the coarse ones, or
   * no_index if none is finite.
   */
  unsigned int
  singular_vertex(const BisectionMesh::Cell &cell,
                  const std::vector<double> &exponents);
} // namespace CornerMG::internal::Hp

#endif
