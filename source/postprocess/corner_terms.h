#ifndef cornermg_postprocess_corner_terms_h
#define cornermg_postprocess_corner_terms_h

#include "corners/corner_modes.h"
#include "models/edge_data.h"

namespace CornerMG::internal
{
  /**
   * The coefficients of all singular terms at a corner of a scalar problem, by
   * Green's formula on the coarse cells around it. With a dual function v, the
   * law A₀ at the corner, the value u₀ there, and ũ = u - u₀,
   *
   *   K = ∫ ∇χ · (ũ A₀ ∇v - v A ∇u) - χ (A - A₀) ∇u · ∇v + χ v (f - c u)
   *       + ∫_sides χ (v A ∇u - ũ A₀ ∇v) · n.
   *
   * The cut-off χ = 1 - ρ^5 is a polynomial on each cell, where ρ is one less
   * the barycentric coordinate of the corner. So no other geometry matters, and
   * all integrands are smooth on finer cells. The terms of the data and of u₀
   * are finite parts, and are integrated here. The others are left to the
   * caller, as weights of ũ and of its gradient.
   */
  class CornerTerms
  {
  public:
    /** No term has a larger exponent. */
    static constexpr double exponent_limit = 3;

    struct Term
    {
      double exponent;

      /** The terms of the data, with their error. */
      double constant = 0;
      double error    = 0;

      /** The weight of u₀. */
      double of_corner = 0;
    };

    /** A coarse cell at the corner. */
    struct Sector
    {
      CellPart at;

      /** It has the corner as its first vertex. */
      CellMap map;

      Law law;

      /** Those that leave the corner; the first is face 0 of the map. */
      std::array<unsigned int, 2> edges;
    };

    /**
     * @param corner With all its exponents below the limit.
     * @param has_detail Whether the load has features that few samples could
     * miss.
     */
    CornerTerms(const Problem  &problem,
                const EdgeData &data,
                const Corner   &corner,
                bool            has_detail);

    /**
     * Append the weights per area of each term, at a reference point of a
     * sector's map.
     */
    void
    add_weights(unsigned int             sector,
                Vec2                     reference,
                std::vector<PointValue> &weights) const;

    /** Whether a side of a sector has weights too. */
    bool
    has_side_weights(unsigned int sector, unsigned int side) const;

    /**
     * Append those, per length, at the share @p t of the way from the corner.
     */
    void
    add_side_weights(unsigned int             sector,
                     unsigned int             side,
                     double                   t,
                     std::vector<PointValue> &weights) const;

    /** Below this ρ, the weights are too small to count. */
    double
    least_distance() const;

    /** Why there are no terms; else empty. */
    std::string obstacle;

    /** Those whose integrals converge, from the first on. */
    std::vector<Term>   terms;
    std::vector<Sector> sectors;

  private:
    /** Find the sectors, and the terms that can be had. */
    void
    find_modes(const Corner &corner);

    /** Dual function @p k, scaled for the coefficient in the user's lengths. */
    PointValue
    dual(unsigned int k, const CornerModes::Place &place) const;

    CornerModes::Place
    place(unsigned int sector, Vec2 way) const;

    void
    add_cell_data(unsigned int sector, unsigned int k, bool has_detail);

    void
    add_side_data(const EdgeData &data,
                  unsigned int    sector,
                  unsigned int    side,
                  unsigned int    k);

    /** Whether a side of a sector is one of the corner. */
    bool
    is_outer(unsigned int sector, unsigned int side) const;

    const Problem             &problem;
    std::optional<CornerModes> modes;
    bool                       is_closed = false;

    /** Whether the sides are straight, and there are only constant laws. */
    bool is_plain = true;

    /** The unit of length of the modes, and its power -λ for each. */
    double              length = 1;
    std::vector<double> scales;
  };

  /**
   * Where to read the data of a cell that is a way from a vertex. Closer than
   * the coordinates resolve, a point could round into another cell.
   */
  inline Vec2
  resolved_point(const Vec2 vertex, const Vec2 way)
  {
    constexpr double closest = 1e-12;
    const double     square  = closest * closest * dot(vertex, vertex);
    return dot(way, way) >= square || dot(way, way) == 0 ?
             vertex + way :
             vertex + std::sqrt(square / dot(way, way)) * way;
  }
} // namespace CornerMG::internal

#endif
