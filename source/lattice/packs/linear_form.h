#ifndef cornermg_lattice_packs_linear_form_h
#define cornermg_lattice_packs_linear_form_h

#include <cornermg/forms/discretization.h>

#include <map>
#include <mutex>

namespace CornerMG::internal
{
  /** What is prescribed at a point. */
  struct Restraint
  {
    enum class Kind
    {
      none,
      /** Of two components, the one along `direction`, a unit vector. */
      along,
      all
    };

    /** Hold also what @p other holds. */
    void
    add(const Restraint &other);

    Kind kind      = Kind::none;
    Vec2 direction = {};
  };

  /**
   * A symmetric form on continuous, piecewise linear functions of one or two
   * components. In its matrices, unknown 3 c + v is component c at vertex v.
   */
  class LinearForm
  {
  public:
    /** A matrix that `factor` multiplies, as the mean over some points. */
    struct Term
    {
      LocalMatrix             matrix;
      const FormulaEvaluator *factor;
      TriangleRule            points;

      /** Whether the factor is a stiffness, and not a reaction. */
      bool is_stiffness;

      /** Whether the mean divides the matrix instead. */
      bool divides = false;

      /** An entry off the diagonal of a law may be negative, and has no range. */
      bool has_any_sign = false;
    };

    virtual ~LinearForm() = default;

    virtual Restraint
    restraint(unsigned int coarse_edge) const = 0;

    virtual LocalMatrix
    cell_matrix(const FineCell &cell) const = 0;

    /** Whether the equal cells in a coarse cell have different matrices. */
    virtual bool
    varies(unsigned int /*coarse_cell*/) const
    {
      return false;
    }

    /**
     * cell_matrix() as a sum that serves all translates and point reflections
     * of a cell. It is empty if there is none, and alike for a whole material.
     */
    virtual std::vector<Term>
    terms(const FineCell & /*cell*/) const
    {
      return {};
    }

    virtual bool
    has_edge_terms(unsigned int /*coarse_edge*/) const
    {
      return false;
    }

    /** Whether they reach the vertex across from the face, as Nitsche's do. */
    virtual bool
    has_wide_edge_terms(unsigned int /*coarse_edge*/) const
    {
      return false;
    }

    virtual LocalMatrix
    edge_matrix(const FineFace & /*face*/, unsigned int /*coarse_edge*/) const
    {
      return {};
    }

    unsigned int n_components = 1;

    /** Whether the cell matrices vanish on constants. */
    bool annihilates_constants = true;

    /** Whether the constants are the kernel of the whole matrix. */
    bool is_singular = false;

    /** Restraints at vertices of the coarse mesh. */
    std::vector<std::pair<unsigned int, Restraint>> pins;

    /**
     * Further unknowns, which move the restrained edges as a whole. A vertex of
     * the coarse mesh has a value for some of these modes, and they are linear
     * along those edges. With any, a residual keeps its reactions.
     */
    std::map<unsigned int, std::vector<std::pair<unsigned int, Vec2>>> modes;
    unsigned int n_modes = 0;

    /**
     * Vertices and directions that fix any other kernel. Only the coarsest
     * level has springs there, which a balanced load does not stretch.
     */
    std::vector<std::pair<unsigned int, Vec2>> anchors;
  };

  /**
   * Hold this around calls for the matrices of a Discretization. A user's own
   * need not be ready for threads.
   */
  std::unique_lock<std::mutex>
  lock_method();

  /** The cell matrix of a constant law of second order. */
  LocalMatrix
  linear_stiffness(Strain strain, const Law &law, const Triangle &cell);

  /** The form of a method whose element is continuous P1. */
  std::shared_ptr<const LinearForm>
  make_linear_form(std::shared_ptr<const Discretization> method);
} // namespace CornerMG::internal

#endif
