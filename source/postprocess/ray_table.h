#ifndef cornermg_postprocess_ray_table_h
#define cornermg_postprocess_ray_table_h

#include "postprocess/corner_terms.h"

namespace CornerMG::internal
{
  /**
   * CornerTerms::add_weights() of one sector, several times as fast.
   *
   * Where the sectors are plain, the weights are a power of the distance ρ times a function
   * of the ray, which this interpolates. Elsewhere, and if it cannot get 12 digits, it passes the calls on.
   */
  class RayTable
  {
  public:
    RayTable(const CornerTerms &formula, unsigned int sector);

    void
    add_weights(Vec2 reference, std::vector<PointValue> &weights) const;

    bool
    interpolates() const
    {
      return n_pieces > 0;
    }

  private:
    /** Pieces of a tenth of a radian need this many nodes for 12 digits. */
    static constexpr unsigned int n_nodes = 8;

    /** The Chebyshev coefficients of a weight's value, and of its gradient. */
    using Series = std::array<std::array<double, 3>, n_nodes>;

    /** The weights at the distance @p rho, on a ray from 0 to 1. */
    std::vector<PointValue>
    exact_weights(double rho, double ray) const;

    void
    add_piece(unsigned int piece);

    bool
    is_accurate() const;

    const CornerTerms &formula;
    unsigned int       sector;
    unsigned int       n_pieces = 0;

    /**
     * Piece after piece, and weight after weight. With the exponent λ + iε, these are the factors of cos(ε ln ρ) and sin(ε ln ρ).
     */
    std::vector<std::array<Series, 2>> series;
  };
} // namespace CornerMG::internal

#endif
