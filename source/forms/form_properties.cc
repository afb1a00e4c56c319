#include <cornermg/forms/discretization.h>

namespace CornerMG
{
  namespace
  {
    /** The share of a matrix below which a difference counts as round-off. */
    constexpr double tolerance = 1e-12;

    double
    size_of(const LocalMatrix &matrix)
    {
      double size = 0;
      for (const LocalVector &row : matrix)
        for (const double entry : row)
          size = std::max(size, std::abs(entry));
      return size;
    }

    bool
    are_equal(const LocalMatrix &a,
              LocalMatrix        b,
              const bool         transposed = false)
    {
      for (unsigned int i = 0; i < max_dofs_per_cell; ++i)
        for (unsigned int j = 0; j < max_dofs_per_cell; ++j)
          b[i][j] -= transposed ? a[j][i] : a[i][j];
      return size_of(b) <= tolerance * size_of(a);
    }

    bool
    vanishes_on_constants(const LocalMatrix &matrix, const Element &element)
    {
      return std::all_of(matrix.begin(), matrix.end(),
                         [&](const LocalVector &row) {
                           double sum = 0;
                           for (unsigned int j = 0; j < element.n_dofs(); ++j)
                             sum += element.nodes[j].is_slope ? 0 : row[j];
                           return std::abs(sum) <= tolerance * size_of(matrix);
                         });
    }

    /**
     * The matrices in the rows of a cell whose neighbors are its point
     * reflections.
     */
    std::array<LocalMatrix, 4>
    blocks_of(const Discretization &method, const FineCell &cell)
    {
      std::array<LocalMatrix, 4> blocks{method.cell_matrix(cell)};
      for (unsigned int f = 0; f < 3 && method.element().is_discontinuous; ++f)
        {
          const Triangle &t = cell.triangle;
          const Triangle  beyond{t.point(2 * reference_face_point(f, 0.5)),
                                -1. * t.edge_1, -1. * t.edge_2};
          method.add_interior_face({cell, f},
                                   {{beyond, cell.coarse_cell, cell.level}, f},
                                   blocks[0], blocks[1 + f]);
        }
      return blocks;
    }

    /** Compare the cells of a uniform refinement of a coarse cell. */
    void
    try_cells(const Discretization &method,
              const unsigned int    coarse_cell,
              const unsigned int    level,
              FormProperties       &form)
    {
      const Problem     &problem = method.problem();
      const Triangle     coarse  = problem.mesh.triangle(coarse_cell);
      const unsigned int n       = 1U << level;
      const double       h       = 1. / n;
      FineCell cell{{coarse.origin, h * coarse.edge_1, h * coarse.edge_2},
                    coarse_cell,
                    level};
      const LocalMatrix                first        = method.cell_matrix(cell);
      const std::array<LocalMatrix, 4> first_blocks = blocks_of(method, cell);
      form.is_uniform &= are_equal(first, first, true);
      for (unsigned int j = 0; j < n; ++j)
        for (unsigned int i = 0; i + j < n; ++i)
          {
            cell.triangle.origin     = coarse.point({h * i, h * j});
            const LocalMatrix matrix = method.cell_matrix(cell);
            form.annihilates_constants &=
              vanishes_on_constants(matrix, method.element());
            form.is_standard &=
              are_equal(matrix, method.Discretization::cell_matrix(cell));
            const std::array<LocalMatrix, 4> blocks = blocks_of(method, cell);
            for (unsigned int k = 0; k < blocks.size(); ++k)
              form.is_uniform &= are_equal(first_blocks[k], blocks[k]);
          }
    }
  } // namespace

  const FormProperties &
  Discretization::form() const
  {
    if (!properties)
      {
        // A few hundred trials in all take about a tenth of a millisecond.
        constexpr std::size_t least_cells = 256;
        const std::size_t     n_cells     = problem().mesh.triangles.size();
        unsigned int          level       = 1;
        while (n_cells << (2 * level) < least_cells)
          ++level;
        FormProperties form;
        for (unsigned int cell = 0; cell < n_cells && is_simple(); ++cell)
          try_cells(*this, cell, level, form);
        form.annihilates_constants &= !problem().has_reaction();
        properties = std::make_shared<const FormProperties>(form);
      }
    return *properties;
  }
} // namespace CornerMG
