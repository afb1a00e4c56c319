#include <cornermg/base/threads.h>

#include "lattice/rows/band_assembly.h"
#include "lattice/rows/border.h"
#include "multigrid/block_gauss_seidel.h"

namespace CornerMG::internal
{
  namespace
  {
    template <typename Number>
    class SparseBorder : public Border<Number>
    {
    public:
      SparseBorder(const Space        &space,
                   const Space *const  coarse,
                   const BandAssembly &assembly)
        : space(space)
        , coarse(coarse)
        , residuals(space.border.size())
      {
        const SparseRows<double> &all = assembly.rows;
        rows.reserve(space.border.size(),
                     space.border.size() *
                       space.layout->element.usual_row_length());
        for (const unsigned int row : assembly.border_rows)
          {
            for (unsigned int k = all.start[row]; k < all.start[row + 1]; ++k)
              rows.append(assembly.positions[all.columns[k]], all.values[k]);
            rows.close();
            is_balanced.push_back(rows.sums_to_zero(rows.n_rows() - 1));
          }
        if (coarse == nullptr)
          return;
        smoother     = BlockGaussSeidel<Number>(all, assembly.positions,
                                            assembly.blocks, space.partition);
        prolongation = border_prolongation(*coarse, space);
      }

      void
      prepare(Number *const b) const override
      {
        space.partition.update_ghosts(b);
      }


      void
      smooth(Number *const       x,
             const Number *const b,
             const bool          backward) const override
      {
        smoother.sweep(x, b, backward);
        space.distribute(x);
      }

      void
      restrict_residual(Number *const       x,
                        const Number *const b,
                        Number *const       coarse_b) const override
      {
        space.partition.update_ghosts(x);
        for_each_row([&](const std::size_t row) {
          residuals[row] = b[space.border[row]] - rows.times(row, x);
        });
        for (unsigned int row = 0; row < residuals.size(); ++row)
          prolongation.add_row(row, residuals[row], coarse_b);
      }

      void
      add_prolongation(Number *const x, Number *const coarse_x) const override
      {
        coarse->partition.update_ghosts(coarse_x);
        for_each_row([&](const std::size_t row) {
          x[space.border[row]] +=
            static_cast<Number>(prolongation.times(row, coarse_x));
        });
        space.distribute(x);
      }

      void
      multiply(const float *const p, double *const product) const override
      {
        for_each_row(
          [&](const std::size_t row) { product[row] = rows.times(row, p); });
      }

      void
      multiply(const double *const p, double *const product) const override
      {
        for_each_row([&](const std::size_t row) {
          product[row] =
            is_balanced[row] ?
              rows.times_differences(row, p, p[space.border[row]]) :
              rows.times(row, p);
        });
      }

    private:
      template <typename Body>
      void
      for_each_row(const Body &body) const
      {
        parallel_ranges(space.border.size(), 2048,
                        [&](const std::size_t first, const std::size_t end) {
                          for (std::size_t row = first; row < end; ++row)
                            body(row);
                          return 0.;
                        });
      }

      const Space                &space;
      const Space                *coarse;
      SparseRows<double>          rows;
      SparseRows<double>          prolongation;
      BlockGaussSeidel<Number>    smoother;
      mutable std::vector<double> residuals;

      /** Whether each row vanishes on constants, so that differences serve. */
      std::vector<bool> is_balanced;
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<Border<Number>>
  make_sparse_border(const Space        &space,
                     const Space *const  coarse,
                     const BandAssembly &assembly)
  {
    return std::make_unique<SparseBorder<Number>>(space, coarse, assembly);
  }

  template std::unique_ptr<Border<float>>
  make_sparse_border(const Space &, const Space *, const BandAssembly &);
  template std::unique_ptr<Border<double>>
  make_sparse_border(const Space &, const Space *, const BandAssembly &);
} // namespace CornerMG::internal
