#ifndef cornermg_hp_modes_h
#define cornermg_hp_modes_h

#include "forms/eigenproblem.h"
#include "hp/estimator.h"
#include "spectrum/pencil.h"

namespace CornerMG::internal::Hp
{
  /**
   * An Eigenproblem on the Space of a System. A vector has the unknowns of each
   * owned cell, one cell after the other, so both matrices are block diagonal.
   */
  class ModePencil : public Pencil
  {
  public:
    /** The system must outlive it. */
    ModePencil(const System &system, const Eigenproblem &form);

    Vector
    times_stiffness(const Vector &x) const override;

    Vector
    times_mass(const Vector &x) const override;

    Vector
    solve(Vector load, double tolerance) const override;

    /** The unknowns of each owned cell. */
    std::vector<std::vector<double>>
    by_cell(const Vector &x) const;

    /**
     * The relative error of the eigenvalue of each mode, which is the square of
     * the mode's own in the energy norm. Collective.
     */
    std::vector<Indicators>
    estimate(const std::vector<Vector> &modes,
             const std::vector<double> &values,
             const std::vector<double> &exponents) const;

    /**
     * The error that each cell would leave in any wave with an eigenvalue of
     * @p value, where that is so large that a mode could hide behind it.
     */
    Indicators
    unresolved_waves(double value) const;

  private:
    struct CellMatrices
    {
      DenseMatrix stiffness, mass;
    };

    Vector
    multiply(const DenseMatrix CellMatrices::*which, const Vector &x) const;

    const System      &system;
    const Space       &space;
    const Eigenproblem form;

    /** For each owned cell. */
    std::vector<std::shared_ptr<CellMatrices>> matrices;
    std::vector<std::size_t>                   starts = {0};
  };
} // namespace CornerMG::internal::Hp

#endif
