#ifndef cornermg_hp_system_h
#define cornermg_hp_system_h

#include <cornermg/backend/backend.h>

#include "hp/space.h"
#include "multigrid/factorization.h"

namespace CornerMG::internal::Hp
{
  /**
   * A linear function of the solution, or a load. Each rank has the terms of
   * its own cells, and the first has all others but `held`, which all have.
   */
  struct Functional
  {
    /** Cells with a weight for each unknown of their Layout. */
    std::vector<std::pair<unsigned int, std::vector<double>>> cells;

    /** Weights of bases of the Space. */
    std::vector<std::pair<unsigned int, double>> entries;

    /** Weights of the residuals a(u, φ) - ℓ(φ) at held vertices. */
    std::map<unsigned int, double> held;

    double constant = 0;

    /** That of the constant. */
    double error = 0;

    /**
     * Cells in which an error of one in the energy norm may move it by at least
     * so much.
     */
    std::vector<std::pair<unsigned int, double>> sensitivities;

    /** That of the residuals. */
    unsigned int component = 0;

    /** Cells with an error in its value that no dual solution shows. */
    std::vector<std::pair<unsigned int, double>> rule_errors = {};
  };

  /**
   * Swept cell matrices by degree, material and shape. They last from one mesh
   * to the next.
   */
  using MatrixCache =
    std::map<std::array<double, 6>, std::shared_ptr<DenseMatrix>>;

  /**
   * The linear system of a Space, solved. The unknowns inside the cells are
   * eliminated by their owners, and the first rank factors what is left. All
   * calls are collective.
   */
  class System
  {
  public:
    /** A functional in a sum of them. */
    struct Summand
    {
      const Functional *functional;
      double            weight;
    };

    /** Takes a cell and its unknowns, with a column for each solution. */
    using Visitor = std::function<void(unsigned int, const DenseMatrix &)>;

    /** Throws ExcIndefiniteMatrix if round-off has taken over. */
    System(const Space &space, MatrixCache &cache);

    /**
     * The value of each functional, with the error that the last digits of the
     * solution make in it.
     */
    std::vector<Integral>
    evaluate(const std::vector<const Functional *> &functionals) const;

    /**
     * Visit the dual solutions of some sums of functionals on the owned cells,
     * and return their energies.
     */
    std::vector<double>
    solve_duals(const std::vector<std::vector<Summand>> &sums,
                const Visitor                           &visit) const;

    /** About the bytes that each rank needs for a mesh. */
    static double
    memory_needed(const Mesh &mesh, Strain strain, unsigned int n_ranks);

    /** The unknowns of an owned cell. */
    const std::vector<double> &
    solution(const unsigned int k) const
    {
      return locals[k - space.first_owned];
    }

    /** Those of all owned cells. */
    const std::vector<std::vector<double>> &
    solution() const
    {
      return locals;
    }

    /** An entry of the solution in the Space. */
    double
    entry(const unsigned int number) const
    {
      return entries[number];
    }

    const Space &space;
    Functional   load;
    double       energy = 0;

    /**
     * The products in L² with the motions of the FreeBody. The solution still
     * has those.
     */
    std::vector<Functional> rigid_parts;

    /**
     * The energy norm of what the solver has left, over that of the solution.
     */
    double solver_error = 0;

    SolverReport report;
    Seconds      seconds;

  private:
    /** Loads by column, sorted to the owned cells. */
    struct Columns;

    void
    assemble_cells(MatrixCache &cache);

    void
    assemble_load();

    void
    factor();

    Columns
    sort(const std::vector<std::vector<Summand>> &sums) const;

    /**
     * The residuals of @p x. `visit(k, unknowns, rest)` gets each cell, and in
     * `rest` its product with the matrix.
     */
    template <typename Visit>
    DenseMatrix
    residual(const Columns     &loads,
             const DenseMatrix &x,
             const Visit       &visit) const;

    /**
     * Add the solutions for residuals to @p x. Return the energy of the first
     * change.
     */
    double
    correct(const DenseMatrix &residuals, DenseMatrix &x) const;

    void
    solve();

    std::vector<std::shared_ptr<DenseMatrix>> matrices;
    std::optional<Factorization>              factors;

    /**
     * With fluxes alone: the load of the constant one on each owned cell, and
     * the area.
     */
    std::vector<std::vector<double>> unit_loads;
    double                           area = 0;

    std::vector<double>              entries;
    std::vector<std::vector<double>> locals;

    /** For each entry, its residual and the round-off in that. */
    std::vector<double> reactions;
  };
} // namespace CornerMG::internal::Hp

#endif
