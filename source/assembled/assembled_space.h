#ifndef cornermg_assembled_assembled_space_h
#define cornermg_assembled_assembled_space_h

#include <cornermg/forms/discretization.h>
#include <cornermg/multigrid/level_cells.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

#include "assembled/mapped_cell.h"

namespace CornerMG::internal
{
  /** The element of a method on triangles or on quadrilaterals. */
  std::unique_ptr<dealii::FiniteElement<2>>
  finite_element_of(const Discretization &method, bool on_triangles);

  /**
   * The active cells of a method, owned or ghosts, with their
   * unknowns and their constraints. Cells go by their numbers in this list.
   */
  class AssembledSpace
  {
  public:
    /** A face on a coarse edge for which Problem::has_terms(). */
    struct Face
    {
      unsigned int cell;
      unsigned int number;
      unsigned int coarse_edge;
    };

    /** Collective. */
    AssembledSpace(const Discretization        &method,
                   const dealii::DoFHandler<2> &dof_handler);

    unsigned int
    n_cells() const
    {
      return has_triangles ? triangles.cells.size() : quadrilaterals.size();
    }

    bool
    is_owned(const unsigned int k) const
    {
      return has_triangles ? triangles.cells[k].is_owned :
                             quadrilaterals[k].is_owned;
    }

    /** The global numbers of the unknowns of a cell. */
    const unsigned int *
    dofs(const unsigned int k) const
    {
      return &(has_triangles ?
                 triangles.all_dofs :
                 quadrilateral_dofs)[std::size_t(k) * n_dofs_per_cell];
    }

    /** Their places in a vector; valid until the next call. */
    const unsigned int *
    indices(unsigned int k) const;

    /** Only for a space that is_simple. */
    FineCell
    fine_cell(const unsigned int k) const
    {
      return {triangles.triangle(triangles.cells[k]),
              triangles.cells[k].coarse_cell, triangles.level};
    }

    /** Only for one that is not. Each @p slot holds one cell at a time. */
    const MappedCell &
    mapped_cell(unsigned int k, unsigned int slot = 0) const;

    /** Call `action(cell)` with a Cell. */
    template <typename Action>
    void
    with_cell(const unsigned int k, const Action &action) const
    {
      if (is_simple)
        action(ElementCell(method.element(), fine_cell(k)));
      else
        action(mapped_cell(k));
    }

    MappedCell::Iterator
    iterator(unsigned int k) const;

    /** The number of an active cell, in a space that is not simple. */
    unsigned int
    number_of(const MappedCell::Iterator &cell) const
    {
      return numbers[cell->active_cell_index()];
    }

    /** Call `visit(dof, weight)` for each unknown that @p dof stands for. */
    template <typename Visitor>
    void
    resolve(const unsigned int dof, const Visitor &visit) const
    {
      if (hanging_dofs.empty() || !hanging_nodes.is_constrained(dof))
        return visit(dof, 1.);
      for (const auto &[master, weight] :
           *hanging_nodes.get_constraint_entries(dof))
        visit(static_cast<unsigned int>(master), weight);
    }

    /**
     * Hand what falls on hanging nodes and ghosts to their owners. Collective.
     */
    void
    compress(double *load) const;

    /** Set the hanging nodes and the ghosts of a solution. Collective. */
    void
    distribute(double *solution) const;

    /** For each owned unknown, whether it is prescribed or hangs. */
    std::vector<bool>
    fixed_unknowns() const;

    const Discretization        &method;
    const dealii::DoFHandler<2> &dof_handler;
    const bool                   has_triangles;

    /** Whether its cells are ElementCell objects, which need no `FEValues`. */
    const bool is_simple;

    const unsigned int n_dofs_per_cell;

    /** The cells, if they are triangles. */
    LevelCells triangles;

    /** In the order of their cells. */
    std::vector<Face> edge_faces;

    Partition partition;

    /**
     * For each entry of a vector, whether a condition or a support prescribes
     * it.
     */
    std::vector<bool> is_held;

    /** Those on the owned cells. */
    std::vector<unsigned int> hanging_dofs;

  private:
    struct Quadrilateral
    {
      MappedCell::Iterator cell;
      bool                 is_owned;
    };

    /** Move the vertices of the triangles to where the curves put them. */
    void
    bend();

    void
    read_quadrilaterals();

    void
    find_edge_faces();

    void
    find_held_unknowns();

    std::vector<Quadrilateral>        quadrilaterals;
    std::vector<unsigned int>         quadrilateral_dofs;
    std::vector<unsigned int>         numbers;
    dealii::AffineConstraints<double> hanging_nodes;

    std::unique_ptr<dealii::Mapping<2>> curved_mapping;

    mutable std::array<std::optional<MappedCell>, 2> slots;
    mutable std::vector<unsigned int>                local_indices;
  };
} // namespace CornerMG::internal

#endif
