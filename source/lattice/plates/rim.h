#ifndef cornermg_lattice_plates_rim_h
#define cornermg_lattice_plates_rim_h

#include "lattice/packs/linear_form.h"
#include "lattice/patch_mesh.h"

namespace CornerMG::internal
{
  /** The outward normal of an edge of a rim, times its length. */
  inline Vec2
  outward(const Vec2 way)
  {
    return {way.y, -way.x};
  }

  /**
   * A loop of the boundary of a plate, and what its conditions ask of the
   * stress function φ.
   *
   * The moments sym curl φ do work on a Morley function v only along the
   * boundary: the sum over its edges of the increment of φ times the gradient
   * of v. Where the slope is free, φ therefore has no normal increment. Where
   * the deflection is free, the stretch of φ along the boundary jumps by the
   * load. Inside a coarse edge, that is a Restraint. What it leaves open at the
   * coarse vertices are a few modes, such as the constant φ · n of a supported
   * side.
   */
  class CoarseRim
  {
  public:
    /** A coarse edge. Its first vertex is the last of the side before it. */
    struct Side
    {
      unsigned int edge, vertex;
      Vec2         way;
      bool         holds_value, holds_slope;

      /** Whether the deflection is prescribed at its first vertex. */
      bool holds_vertex;
    };

    /** That of φ along a side. */
    static Restraint
    restraint(const Side &side);

    /** The modes of φ, as LinearForm has them. */
    void
    find_modes(LinearForm &form) const;

    /**
     * Values of φ at the first vertices that balance the @p loads on those
     * which are not held.
     */
    std::vector<Vec2>
    balance(const std::vector<double> &loads) const;

    /** The plate lies to their left. */
    std::vector<Side> sides;
  };

  /** The whole boundary of a plate. */
  struct PlateRims
  {
    explicit PlateRims(const Problem &problem);

    /**
     * The loop with the supports. It has no sides if several loops have any,
     * or if two touch.
     */
    CoarseRim held;

    /** The others. */
    std::vector<CoarseRim> free;
  };

  /**
   * The edges of a level along a CoarseRim. Arrays have an entry for each edge,
   * or for its first vertex, and are the same on all ranks.
   */
  class Rim
  {
  public:
    Rim(const CoarseRim &coarse, const PatchMesh &mesh);

    std::size_t
    size() const
    {
      return ways.size();
    }

    /** The number of a vertex of the skeleton; no_index if it is inside. */
    unsigned int
    number_of(const unsigned int skeleton_vertex) const
    {
      return numbers[skeleton_vertex];
    }

    /** Values of φ that balance the @p loads on the vertices not held. */
    std::vector<Vec2>
    balance(const std::vector<double> &loads) const;

    /**
     * The work on φ of the deflection with these @p values and integrals of the
     * outward @p slopes.
     */
    std::vector<Vec2>
    work_of(const std::vector<double> &values,
            const std::vector<double> &slopes) const;

    /**
     * The deflection that is zero where it is held, and whose work on φ cancels
     * the @p reactions.
     */
    std::vector<double>
    deflection(const std::vector<Vec2> &reactions) const;

    /** From each vertex to the next. */
    std::vector<Vec2> ways;

  private:
    bool
    holds_vertex(std::size_t k) const;

    const CoarseRim          &coarse;
    std::size_t               edges_per_side;
    std::vector<unsigned int> numbers;
  };
} // namespace CornerMG::internal

#endif
