#ifndef cornermg_postprocess_corner_terms_h
#define cornermg_postprocess_corner_terms_h

#include <cornermg/backend/level_solver.h>

#include "models/edge_data.h"
#include "postprocess/dual_functions.h"

namespace CornerMG::internal
{
  /**
   * The coefficients of all singular terms at a corner of a problem of second
   * order, by Green's formula on the coarse cells around it. With a dual
   * function v, the law A₀ at the corner, the value u₀ there, and ũ = u - u₀,
   *
   *   K = ∫ ∇χ · (ũ A₀ ∇v - v A ∇u) - χ (A - A₀) ∇u · ∇v + χ v (f - c u)
   *       + ∫_sides χ (v A ∇u - ũ A₀ ∇v) · n.
   *
   * The cut-off χ = 1 - ρ^5 is a polynomial on each cell, where ρ is one less
   * the barycentric coordinate of the corner. So no other geometry matters, and
   * all integrands are smooth on finer cells. The terms of the data and of u₀
   * are finite parts, and are integrated here. The others are left to the
   * caller, as weights of ũ and of its gradient. For a displacement, A ∇u is
   * the stress. The equation enters only through its DualFunctions.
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

      /** The weights of u₀. */
      std::array<double, max_components> of_corner = {};

      double imaginary_exponent = 0;
    };

    /**
     * The power of ρ in the cut-off. It keeps the weights of all terms bounded
     * and smooth.
     */
    static constexpr unsigned int cut_off_order = 5;

    /** A coarse cell at the corner. */
    struct Sector
    {
      /** The map at the share @p t of the way along a side. */
      CellMap::Jet
      on_side(const unsigned int side, const double t) const
      {
        return map(side == 0 ? Vec2{t, 0} : Vec2{0, t});
      }

      /** The outward normal there, as long as the tangent. */
      static Vec2
      normal_of(const CellMap::Jet &jet, const unsigned int side)
      {
        return (side == 0 ? 1. : -1.) *
               Vec2{jet.axes[side].y, -jet.axes[side].x};
      }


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
     * Append the weights per area of each term and, within that, each
     * component, at a reference point of a sector's map.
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

    /**
     * Whether only the values of ũ have weights there, and only on the
     * boundary.
     */
    bool
    needs_only_values_on_sides() const;

    /** Whether the coefficient of a term is a T-stress. */
    bool
    is_t_stress(const unsigned int k) const
    {
      return duals->terms[k].is_t_stress;
    }

    /** As DualFunctions::are_of_equal_rank. */
    bool
    are_of_equal_rank() const
    {
      return duals->are_of_equal_rank;
    }

    /** Whether they are straight, with constant laws, no reaction and no Robin side. */
    bool
    has_plain_sectors() const
    {
      return is_plain;
    }

    /**
     * Whether the weights keep their shape toward the corner. The integrals of
     * a term over a cell that is shrunk by a factor s then shrink by
     * s^(cut_off_order - λ).
     */
    bool
    is_self_similar() const;

    /** What the coefficients of all terms mean at a crack or a notch. */
    TipFactors
    tip_factors(const std::vector<Estimate> &coefficients) const
    {
      return duals->tip_factors(coefficients);
    }

    /** Those but a T-stress, with their exponents. */
    std::vector<SingularTerm>
    singular_terms(const std::vector<Estimate> &coefficients) const;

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

    /** As DualFunctions::evaluate(), a way from the corner. */
    PointValues
    dual(const unsigned int k,
         const unsigned int sector,
         const Vec2         way,
         const bool         is_turned = false) const
    {
      return duals->evaluate(k, duals->place(sector, way), is_turned);
    }

    /**
     * At t times a place, a dual function is the sum over these powers of t,
     * each times the function at the place, turned for the imaginary one.
     */
    std::vector<Power>
    powers_of(unsigned int k) const;

    /** The rows of the stress or the flux of a function. */
    std::array<Vec2, max_components>
    fluxes(const Law &law, const PointValues &v) const
    {
      const StrainVector stress =
        stress_of(law, total_strain(problem.strain, v));
      return {flux_of(problem.strain, stress, 0),
              flux_of(problem.strain, stress, 1)};
    }

    /** The integral of a density against one component of χ v over a sector. */
    Integral
    integrate_density(const Formula &density,
                      unsigned int   component,
                      unsigned int   sector,
                      Power          power,
                      unsigned int   k,
                      bool           has_detail) const;

    /** The data of a side of a sector, from the corner on. */
    EdgeData::Side
    data_on(const EdgeData &data,
            const Formula  &formula,
            unsigned int    sector,
            unsigned int    side) const;

    /** Complete the T-stress, or make it NaN. */
    void
    add_stress_of_faces(const EdgeData &data);


    void
    add_cell_data(unsigned int sector, unsigned int k, bool has_detail);

    void
    add_side_data(const EdgeData &data,
                  unsigned int    sector,
                  unsigned int    side,
                  unsigned int    k,
                  unsigned int    component,
                  Power           power);

    /** Whether a side of a sector is one of the corner. */
    bool
    is_outer(unsigned int sector, unsigned int side) const;

    const Problem     &problem;
    const unsigned int n_components;

    std::unique_ptr<const DualFunctions> duals;

    bool is_closed = false;

    /** Whether the sides are straight, and there are only constant laws. */
    bool is_plain = true;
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
