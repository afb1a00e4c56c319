#include <cornermg/base/exceptions.h>
#include <cornermg/base/stopwatch.h>
#include <cornermg/base/threads.h>

#include "lattice/level.h"
#include "lattice/solver.h"

namespace CornerMG::internal
{
  namespace
  {
    constexpr std::size_t grain = 1 << 16;

    template <typename Number>
    class Solver : public LatticeSolver
    {
    public:
      void
      add_shared_level(std::shared_ptr<const Space> space,
                       const bool                   is_coarsest) override
      {
        set_top_level(std::move(space), is_coarsest);
        shared = top;
      }

      void
      set_top_level(std::shared_ptr<const Space> space,
                    const bool                   is_coarsest) override
      {
        top = nullptr;
        top = std::make_shared<Level<Number>>(std::move(space),
                                              is_coarsest ? nullptr : shared);
      }

      double
      subtract_product(const double *const x, double *const r) const override
      {
        return std::sqrt(sum(
          top->template update<double>(x, 1, nullptr, r, nullptr, 0, false)));
      }

      void
      precondition(double *const            x,
                   double *const            r,
                   const MultigridSettings &settings) const override
      {
        const double norm = std::sqrt(
          sum(Kernels<double>::get().dot(partition().n_owned(), r, r)));
        if (norm == 0)
          return;
        CycleInput     input(*this, r, norm);
        Buffer<Number> z(partition().n_local());
        top->precondition(z.begin(), input.values, settings);
        kernels.accumulate(partition().n_owned(), 1 / input.scale, z.begin(),
                           x);
      }

      /**
       * Conjugate gradients that recompute A p rather than store it. The search
       * direction may be rounded to float, since x and r are updated with one
       * and the same p in double.
       */
      SolverReport
      iterate(double *const         x,
              double *const         r,
              double                norm,
              const double          reference,
              const SolverSettings &settings) const override
      {
        SolverReport report;
        if (!report.record(reference > 0 ? norm / reference : norm, settings))
          return report;
        MultigridSettings cycle = settings.multigrid;
        CycleInput        input(*this, r, norm);
        Buffer<Number>    z(partition().n_local()), p(z.size());
        double            previous_rho = 0;
        double            curvature    = 0;
        for (;;)
          {
            Stopwatch watch;
            top->precondition(z.begin(), input.values, cycle);
            report.cycle_seconds += watch.lap();
            const bool   is_plain = settings.method == SolverMethod::multigrid;
            const double rho =
              is_plain ? 0 : dot(input.values, z.begin()) / input.scale;
            if (!is_plain && !(rho > 0) && cycle.is_symmetric())
              {
                require<ExcIndefinitePreconditioner>(
                  cycle.cycle != CycleType::variable_v,
                  "The preconditioner is not positive definite.");
                cycle        = cycle.always_positive();
                previous_rho = 0;
                z            = Buffer<Number>(z.size());
                continue;
              }

            double alpha = 1 / input.scale;
            if (is_plain)
              parallel_ranges(z.size(), grain,
                              [&](const std::size_t first,
                                  const std::size_t end) {
                                kernels.combine(end - first, 1, &z[first], 0,
                                                &p[first], true);
                                return 0.;
                              });
            else
              {
                // Without symmetry, only the new direction's conjugacy to the
                // last can be had.
                const double beta =
                  previous_rho == 0 ?
                    0 :
                  cycle.is_symmetric() ?
                    rho / previous_rho :
                    -sum(top->energy(p.begin(), z.begin(),
                                     [](std::size_t, std::size_t) {})) /
                      curvature;
                curvature = sum(top->energy(
                  p.begin(), p.begin(),
                  [&](const std::size_t first, const std::size_t end) {
                    kernels.combine(end - first, 1, &z[first],
                                    static_cast<Number>(beta), &p[first], true);
                  }));
                require<ExcIndefiniteMatrix>(
                  !(curvature <= 0), "The matrix is not positive definite.");
                alpha        = rho / curvature;
                previous_rho = rho;
              }
            if (input.copy.size() > 0)
              input.scale = 1 / norm;
            norm = std::sqrt(
              sum(top->update(p.begin(), alpha, x, r,
                              input.copy.size() > 0 ? input.values : nullptr,
                              input.scale, !is_plain)));
            if (!report.record(reference > 0 ? norm / reference : norm,
                               settings))
              return report;
          }
      }

    private:
      /**
       * The residual as the cycle takes it: itself, or scaled into the range of
       * float.
       */
      struct CycleInput
      {
        CycleInput(const Solver &solver, double *const r, const double norm)
        {
          if constexpr (std::is_same_v<Number, double>)
            values = r;
          else
            {
              copy   = Buffer<Number>(solver.partition().n_local());
              values = copy.begin();
              scale  = 1 / norm;
              parallel_ranges(solver.partition().n_owned(), grain,
                              [&](const std::size_t first,
                                  const std::size_t end) {
                                solver.kernels.round(end - first, scale,
                                                     r + first, values + first);
                                return 0.;
                              });
            }
        }

        Buffer<Number> copy;
        Number        *values;
        double         scale = 1;
      };

      const Partition &
      partition() const
      {
        return top->space->partition;
      }

      double
      sum(const double part) const
      {
        return partition().communicator().sum(part);
      }

      double
      dot(const Number *const a, const Number *const b) const
      {
        return sum(
          parallel_ranges(partition().n_owned(), grain,
                          [&](const std::size_t first, const std::size_t end) {
                            return kernels.dot(end - first, a + first,
                                               b + first);
                          }));
      }

      const Kernels<Number>         &kernels = Kernels<Number>::get();
      std::shared_ptr<Level<Number>> shared;
      std::shared_ptr<Level<Number>> top;
    };
  } // namespace

  std::unique_ptr<LatticeSolver>
  LatticeSolver::create(const bool single_precision)
  {
    if (single_precision)
      return std::make_unique<Solver<float>>();
    return std::make_unique<Solver<double>>();
  }
} // namespace CornerMG::internal
