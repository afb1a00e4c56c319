#ifndef cornermg_multigrid_krylov_h
#define cornermg_multigrid_krylov_h

#include <cornermg/base/exceptions.h>
#include <cornermg/multigrid/solver_settings.h>

#include <deal.II/lac/solver_cg.h>

namespace CornerMG::internal
{
  /** Lets a SolverReport decide when one of deal.II's solvers stops. */
  class ReportingControl : public dealii::SolverControl
  {
  public:
    ReportingControl(SolverReport         &report,
                     const SolverSettings &settings,
                     const double          zero_guess_residual)
      : SolverControl(settings.max_iterations, 0, false, false)
      , report(report)
      , settings(settings)
      , scale(zero_guess_residual > 0 ? 1 / zero_guess_residual : 1)
    {
    }

    State
    check(const unsigned int step, const double residual) override
    {
      // A restart goes on where the report stands.
      if (step == 0 && !report.residuals.empty())
        report.residuals.pop_back();
      return report.record(scale * residual, settings) ? iterate : success;
    }

  private:
    SolverReport         &report;
    const SolverSettings &settings;
    double                scale;
  };

  /** An operator that throws if it is found not to be positive. */
  template <typename Operator, typename Error>
  struct Positive
  {
    template <typename VectorType>
    void
    vmult(VectorType &dst, const VectorType &src) const
    {
      map.vmult(dst, src);
      require<Error>(!(dst * src < 0), "The ", name,
                     " is not positive definite.");
    }

    const Operator &map;
    const char     *name;
  };

  /**
   * Run cycles alone. The residual is updated as in CG, as for plates the true
   * one stalls.
   */
  template <typename MatrixType, typename VectorType, typename Preconditioner>
  void
  run_cycles(const MatrixType     &matrix,
             VectorType           &x,
             const VectorType     &b,
             const Preconditioner &cycle,
             const SolverSettings &settings,
             SolverReport         &report)
  {
    ReportingControl control(report, settings, b.l2_norm());
    VectorType       residual(b), correction(b), product(b);
    matrix.vmult(product, x);
    residual -= product;
    for (unsigned int step = 0;
         control.check(step, residual.l2_norm()) == ReportingControl::iterate;
         ++step)
      {
        cycle.vmult(correction, residual);
        matrix.vmult(product, correction);
        x += correction;
        residual -= product;
      }
  }

  /** Run cycles alone, or conjugate gradients, and continue @p report. */
  template <typename MatrixType, typename VectorType, typename Preconditioner>
  void
  iterate(const MatrixType     &matrix,
          VectorType           &x,
          const VectorType     &b,
          const Preconditioner &preconditioner,
          const SolverSettings &settings,
          SolverReport         &report)
  {
    if (settings.method == SolverMethod::multigrid)
      return run_cycles(matrix, x, b, preconditioner, settings, report);
    ReportingControl control(report, settings, b.l2_norm());
    const Positive<MatrixType, ExcIndefiniteMatrix> checked_matrix{matrix,
                                                                   "matrix"};
    if (settings.multigrid.is_symmetric() ||
        settings.method == SolverMethod::amg)
      dealii::SolverCG<VectorType>(control).solve(
        checked_matrix, x, b,
        Positive<Preconditioner, ExcIndefinitePreconditioner>{
          preconditioner, "preconditioner"});
    else
      dealii::SolverFlexibleCG<VectorType>(control).solve(checked_matrix, x, b,
                                                          preconditioner);
  }
} // namespace CornerMG::internal

#endif
