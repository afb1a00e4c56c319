#include <cornermg/multigrid/relaxation.h>

#include <numeric>

#include "multigrid/block_gauss_seidel.h"
#include "multigrid/lanczos.h"
#include "multigrid/vertex_lines.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /** An upper estimate of the eigenvalues of W⁻¹ A. */
    double
    largest_eigenvalue(const LevelMatrix         &matrix,
                       const std::vector<double> &weights)
    {
      const auto apply = [&](std::vector<double>       &dst,
                             const std::vector<double> &src,
                             const std::vector<double> & /*weighted*/) {
        matrix.multiply(dst.data(), src.data());
        std::transform(dst.begin(), dst.end(), weights.begin(), dst.begin(),
                       std::divides<>());
      };
      const auto metric = [&](std::vector<double>       &dst,
                              const std::vector<double> &src) {
        std::transform(src.begin(), src.end(), weights.begin(), dst.begin(),
                       std::multiplies<>());
      };
      std::vector<double> start = scrambled_vector(matrix.row_partition());
      for (std::size_t i = 0; i < start.size(); ++i)
        start[i] /= std::sqrt(weights[i]);
      return 1.05 * spectral_radius(apply, metric, start,
                                    matrix.row_partition().communicator(),
                                    0.01);
    }

    /** Richardson's iteration, or Chebyshev's acceleration of it. */
    class Polynomial : public Relaxation
    {
    public:
      Polynomial(const LevelMatrix  &matrix,
                 const double        damping,
                 std::vector<double> weights,
                 const bool          accelerate)
        : matrix(matrix)
        , factors(std::move(weights))
        , accelerate(accelerate)
        , product(matrix.rows().n_rows())
        , update(accelerate ? product.size() : 0)
      {
        if (factors.empty())
          factors.assign(product.size(), 1);
        require(factors.size() == product.size() && damping >= 0,
                "A smoother needs one weight for each row and a damping that "
                "is not negative.");
        require<ExcIndefiniteMatrix>(std::all_of(factors.begin(), factors.end(),
                                                 [](const double w) {
                                                   return w > 0;
                                                 }),
                                     "The matrix is not positive definite.");
        const double scale =
          damping > 0 ? damping : 1 / largest_eigenvalue(matrix, factors);
        for (double &factor : factors)
          factor = scale / factor;
      }

      void
      smooth(double *const       x,
             const double *const b,
             const unsigned int  n_steps,
             bool /*backward*/) const override
      {
        for (unsigned int step = 0; step < n_steps; ++step)
          {
            matrix.multiply(product.data(), x);
            const double memory =
              step == 0 ? 0 : (2. * step - 1) / (2. * step + 3);
            const double gain = (8. * step + 4) / (2. * step + 3);
            for (std::size_t i = 0; i < product.size(); ++i)
              {
                const double plain = factors[i] * (b[i] - product[i]);
                x[i] += accelerate ?
                          update[i] = memory * update[i] + gain * plain :
                          plain;
              }
          }
      }

    private:
      LevelMatrix                 matrix;
      std::vector<double>         factors;
      bool                        accelerate;
      mutable std::vector<double> product;
      mutable std::vector<double> update;
    };

    /**
     * Gauss-Seidel for blocks of global rows, some of which other ranks may
     * own.
     */
    class Blocks : public Relaxation
    {
    public:
      Blocks(const LevelMatrix &matrix,
             IndexLists         blocks,
             const bool         keep_order)
        : partition(matrix.column_partition())
      {
        const bool is_parallel = partition.communicator().size() > 1;
        const SparseRows<double> with_ghost_rows =
          is_parallel ? fetch_rows(matrix, blocks) : SparseRows<double>();
        std::vector<unsigned int> positions(partition.n_local());
        std::iota(positions.begin(), positions.end(), 0);
        sweeper =
          BlockGaussSeidel<double>(is_parallel ? with_ghost_rows :
                                                 matrix.rows(),
                                   positions, blocks, partition, keep_order);
      }

      void
      smooth(double *const       x,
             const double *const b,
             const unsigned int  n_steps,
             const bool          backward) const override
      {
        const auto sweep = [&](double *const       solution,
                               const double *const rhs) {
          for (unsigned int step = 0; step < n_steps; ++step)
            sweeper.sweep(solution, rhs, backward);
        };
        if (partition.communicator().size() == 1)
          return sweep(x, b);
        std::vector<double> solution(partition.n_local()),
          rhs(partition.n_local());
        std::copy_n(x, partition.n_owned(), solution.begin());
        std::copy_n(b, partition.n_owned(), rhs.begin());
        partition.update_ghosts(rhs.data());
        sweep(solution.data(), rhs.data());
        std::copy_n(solution.begin(), partition.n_owned(), x);
      }

    private:
      /**
       * Widen the partition to the blocks' foreign rows, and number all
       * locally.
       */
      SparseRows<double>
      fetch_rows(const LevelMatrix &matrix, IndexLists &blocks)
      {
        const Communicator        communicator = partition.communicator();
        const SparseRows<double> &own          = matrix.rows();
        const Partition          &columns      = matrix.column_partition();
        const Partition           of_blocks(communicator, partition.n_owned(),
                                            blocks.indices);
        std::vector<std::vector<std::array<unsigned int, 2>>> requests(
          communicator.size());
        for (const unsigned int row : of_blocks.ghosts())
          requests[partition.owner(row)].push_back({communicator.rank(), row});
        std::vector<std::vector<MatrixEntry>> answers(communicator.size());
        for (const auto &[rank, row] : communicator.deliver(requests))
          for (unsigned int k = own.start[columns.to_local(row)];
               k < own.start[columns.to_local(row) + 1]; ++k)
            answers[rank].push_back(
              {row, columns.to_global(own.columns[k]), own.values[k]});
        const std::vector<MatrixEntry> fetched = communicator.deliver(answers);

        std::vector<unsigned int> ghosts = columns.ghosts();
        ghosts.insert(ghosts.end(), of_blocks.ghosts().begin(),
                      of_blocks.ghosts().end());
        for (const MatrixEntry &entry : fetched)
          ghosts.push_back(entry.column);
        partition = Partition(communicator, partition.n_owned(), ghosts);

        SparseRows<double> rows = own;
        for (unsigned int &column : rows.columns)
          column = partition.to_local(columns.to_global(column));
        auto entry = fetched.begin();
        for (const unsigned int row : partition.ghosts())
          {
            for (; entry != fetched.end() && entry->row == row; ++entry)
              rows.append(partition.to_local(entry->column), entry->value);
            rows.close();
          }
        for (unsigned int &row : blocks.indices)
          row = partition.to_local(row);
        return rows;
      }

      Partition                partition;
      BlockGaussSeidel<double> sweeper;
    };

    IndexLists
    line_blocks(const LevelCells &level)
    {
      // A vertex has all its cells here if it touches an owned one. The ranks
      // that share a vertex all relax it, each with its own line.
      const unsigned int        n_points = level.points.size();
      std::vector<unsigned int> numbers(n_points, no_index);
      unsigned int              n_vertices = 0;
      for (const LevelCells::Cell &cell : level.cells)
        for (const unsigned int v : cell.vertices)
          if (cell.is_owned && numbers[v] == no_index)
            numbers[v] = n_vertices++;
      for (unsigned int v = 0; v < n_points; ++v)
        if (numbers[v] == no_index)
          numbers[v] = n_vertices + v;

      VertexLines lines(*level.element, n_vertices);
      for (const LevelCells::Cell &cell : level.cells)
        lines.add_cell(VertexLines::couplings(level.triangle(cell)),
                       {numbers[cell.vertices[0]], numbers[cell.vertices[1]],
                        numbers[cell.vertices[2]]},
                       level.dofs(cell));
      return lines.blocks();
    }

    std::vector<unsigned int>
    order_by_rows(const LevelCells &level)
    {
      std::vector<std::pair<double, double>> keys(level.partition.n_owned());
      level.for_each_owned_dof([&](const LevelCells::Cell &cell,
                                   const unsigned int      i,
                                   const unsigned int      local) {
        const Vec2 point =
          level.triangle(cell).point(level.element->nodes[i].reference_point());
        keys[local] = {point.y, point.x};
      });
      std::vector<unsigned int> order(keys.size());
      std::iota(order.begin(), order.end(), 0);
      const auto sort = [&]() {
        std::stable_sort(order.begin(), order.end(),
                         [&](const unsigned int a, const unsigned int b) {
                           return keys[a] < keys[b];
                         });
      };

      // Heights that differ by round-off belong to one row.
      sort();
      for (std::size_t i = 1; i < order.size(); ++i)
        if (const double below = keys[order[i - 1]].first;
            keys[order[i]].first - below <= 1e-14 * std::abs(below))
          keys[order[i]].first = below;
      sort();
      return order;
    }
  } // namespace

  std::shared_ptr<const Relaxation>
  Relaxation::richardson(const LevelMatrix  &matrix,
                         const double        damping,
                         std::vector<double> weights)
  {
    return std::make_shared<Polynomial>(matrix, damping, std::move(weights),
                                        false);
  }

  std::shared_ptr<const Relaxation>
  Relaxation::jacobi(const LevelMatrix &matrix, const double damping)
  {
    const std::vector<double> diagonal = matrix.diagonal();
    return richardson(matrix,
                      damping > 0 ?
                        damping :
                        4 / (3 * largest_eigenvalue(matrix, diagonal)),
                      diagonal);
  }

  std::shared_ptr<const Relaxation>
  Relaxation::chebyshev(const LevelMatrix &matrix)
  {
    return std::make_shared<Polynomial>(matrix, 0, matrix.diagonal(), true);
  }

  std::shared_ptr<const Relaxation>
  Relaxation::gauss_seidel(
    const LevelMatrix                              &matrix,
    const std::optional<std::vector<unsigned int>> &order)
  {
    const Partition &partition = matrix.row_partition();
    IndexLists       blocks;
    for (unsigned int i = 0; i < (order ? order->size() : partition.n_owned());
         ++i)
      {
        const unsigned int row = order ? (*order)[i] : i;
        require(row < partition.n_owned(),
                "The order of a smoother must list rows of this rank, counted "
                "from zero.");
        blocks.indices.push_back(partition.first_owned() + row);
        blocks.close();
      }
    return std::make_shared<Blocks>(matrix, std::move(blocks), true);
  }

  std::shared_ptr<const Relaxation>
  internal::make_relaxation(const LevelMatrix       &matrix,
                            const LevelCells        &cells,
                            const MultigridSettings &settings,
                            std::vector<double>      weights)
  {
    require(matrix.m() == cells.partition.n_global(), "The matrix of level ",
            cells.level, " has ", matrix.m(), " rows for ",
            cells.partition.n_global(),
            " unknowns. Assemble it with the level's own numbering.");
    switch (settings.smoother)
      {
        case SmootherType::richardson:
          return Relaxation::richardson(matrix, settings.damping,
                                        std::move(weights));
        case SmootherType::jacobi:
          return Relaxation::jacobi(matrix, settings.damping);
        case SmootherType::chebyshev:
          return Relaxation::chebyshev(matrix);
        case SmootherType::gauss_seidel:
          return Relaxation::gauss_seidel(matrix, order_by_rows(cells));
        default:
          return std::make_shared<Blocks>(matrix, line_blocks(cells), false);
      }
  }
} // namespace CornerMG
