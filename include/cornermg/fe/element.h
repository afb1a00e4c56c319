#ifndef cornermg_fe_element_h
#define cornermg_fe_element_h

#include <cornermg/base/point_value.h>
#include <cornermg/corners/exponents.h>

#include <vector>

namespace CornerMG
{
  /**
   * The moments -D ((1 - ν) ∇²u + ν Δu I) of a plate with the given curvature.
   */
  inline Hessian
  bending_moment(const Hessian &h,
                 const double   rigidity,
                 const double   poisson_ratio)
  {
    return {-rigidity * (h.xx + poisson_ratio * h.yy),
            -rigidity * (h.yy + poisson_ratio * h.xx),
            -rigidity * (1 - poisson_ratio) * h.xy};
  }

  /** A polynomial in the reference coordinates (ξ, η) of a triangle. */
  struct Quadratic
  {
    /** The coefficients of 1, ξ, η, ξ², ξη and η². */
    std::array<double, 6> c{};

    double
    value(const Vec2 p) const
    {
      return c[0] + p.x * (c[1] + c[3] * p.x + c[4] * p.y) +
             p.y * (c[2] + c[5] * p.y);
    }

    /** The gradient in real coordinates, at a reference point. */
    Vec2
    gradient(const Triangle &cell, const Vec2 p) const
    {
      return cell.gradient({c[1] + 2 * c[3] * p.x + c[4] * p.y,
                            c[2] + c[4] * p.x + 2 * c[5] * p.y});
    }

    /** The second derivatives in real coordinates. */
    Hessian
    hessian(const Triangle &cell) const;

    /** Add a multiple of another polynomial. */
    void
    add(double factor, const Quadratic &other);
  };

  /** The most unknowns that an element has on one cell. */
  constexpr unsigned int max_dofs_per_cell = 6;

  /** The shape functions of one cell. */
  using Basis = std::array<Quadratic, max_dofs_per_cell>;

  /** A value for each unknown of a cell. */
  using LocalVector = std::array<double, max_dofs_per_cell>;

  /** A value for each pair of unknowns. */
  using LocalMatrix = std::array<LocalVector, max_dofs_per_cell>;

  /**
   * The definition of a triangular element, free of deal.II. The finite element
   * classes, the transfers and the lattice are all derived from it. Unknowns
   * are in deal.II's order.
   */
  struct Element
  {
    /**
     * An unknown: a value, or the integral over an edge of a normal derivative.
     */
    struct Node
    {
      /** Whether it sits at the middle of an edge rather than at a vertex. */
      bool on_edge;

      /** The number of that edge or vertex in the cell. */
      unsigned int number;

      bool is_slope = false;

      Vec2
      reference_point() const
      {
        return on_edge ? reference_face_point(number, 0.5) :
                         reference_vertices[number];
      }

      /** Whether it sits at vertex @p v, or on an edge that ends there. */
      bool
      touches_vertex(const unsigned int v) const
      {
        return number == v || (on_edge && (number + 1) % 3 == v);
      }

      /** Whether it sits on face @p f or at one of its ends. */
      bool
      lies_on_face(const unsigned int f) const
      {
        return number == f || (!on_edge && number == (f + 1) % 3);
      }

      /** Whether a condition, imposed strongly on its face, prescribes it. */
      bool
      is_held_by(const EdgeCondition condition) const
      {
        return is_slope ? holds_slope(condition) ||
                            condition == EdgeCondition::dirichlet :
                          holds_value(condition);
      }
    };

    /** The name of the deal.II class. */
    const char *name;

    unsigned int degree;

    std::vector<Node> nodes;

    /** Whether each cell has its own copy of every unknown. */
    bool is_discontinuous;

    /** Whether a coarse function belongs to the spaces on finer meshes. */
    bool is_nested;

    /** The shape functions on a cell. */
    Basis (*basis)(const Triangle &cell);

    unsigned int
    n_dofs() const
    {
      return nodes.size();
    }

    /** Room for the entries in most rows of a stiffness matrix. */
    unsigned int
    usual_row_length() const
    {
      return is_discontinuous ? 12 :
             n_dofs() == 6    ? 19 :
             nodes[0].on_edge ? 5 :
                                8;
    }

    /** Whether the shape functions depend on the shape of the cell. */
    bool
    has_slopes() const
    {
      return nodes.back().is_slope;
    }

    /**
     * Entry [i][j] is unknown i on a part of @p cell, applied to shape function
     * j of @p source on all of it. The part is given in reference coordinates.
     */
    LocalMatrix
    interpolation(const Element             &source,
                  const Triangle            &cell,
                  const std::array<Vec2, 3> &part) const;

    /** Continuous P1 or P2. */
    static const Element &
    continuous(unsigned int degree);

    /** Discontinuous P1 with its unknowns at the vertices. */
    static const Element &
    discontinuous();

    /** Discontinuous P1 with its unknowns at the edge midpoints. */
    static const Element &
    midpoint();

    static const Element &
    crouzeix_raviart();

    static const Element &
    morley();
  };

  /**
   * The normal of a face, as long as the face, that is the same from both cells
   * and on every rank because it follows from the coordinates alone.
   */
  Vec2
  edge_normal(const Triangle &cell, unsigned int face);
} // namespace CornerMG

#endif
