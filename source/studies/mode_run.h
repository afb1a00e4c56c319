#ifndef cornermg_studies_mode_run_h
#define cornermg_studies_mode_run_h

#include "forms/eigenproblem.h"
#include "studies/study.h"

namespace CornerMG::internal
{
  /** The end of a message about too few modes. */
  constexpr const char *spread_limit =
    " No eigenvalue is found above 1e12 times the first, so a very soft region "
    "may need more stiffness.";

  /**
   * A run that finds modes: what its two loops share.
   *
   * Solvers see eigenvalues that are raised by Problem::spectral_shift(), and so
   * do the arguments here. The results have the true ones.
   */
  class ModeRun
  {
  public:
    ModeRun(Run &run, const Eigenproblem &form, unsigned int count);

    /** The true eigenvalue number @p k, with its frequency. */
    Eigenvalue
    finished(std::size_t k, Eigenvalue raised) const;

    /** The one of the results with the largest relative error, and that. */
    std::pair<std::size_t, double>
    worst() const;

    /** Take in a level, once Results::eigenvalues are up to date, and log it. */
    void
    add_level(LevelResult level);

    /** End the run, because the eigensolver has failed on the last level. */
    void
    give_up_solving();

    /** End it for some other reason, short of the accuracy. */
    void
    give_up(const std::string &reason);

    /** Gives the picture of a mode. Collective. */
    using Plotter = std::function<PlotMesh(std::size_t)>;

    /** Write the modes of the last level to the VTU file. */
    void
    write_modes(const Plotter &plot) const;

    /** Keep as many as fit into the report; @p mesh shows the cells. */
    void
    draw_modes(const Plotter &plot, const PlotMesh &mesh) const;

    Run               &run;
    const Problem     &problem;
    const Eigenproblem form;
    const unsigned int count;

    /** So many of the eigenvalues are zero. */
    const unsigned int n_rigid;

  private:
    /** A mode without stresses, scaled so that its largest value is one. */
    PlotMesh
    normalized(PlotMesh mode) const;
  };

  /** With a method of low degree, level after level. */
  void
  find_modes_on_levels(ModeRun &modes);

  /** With the back end `hp`. */
  void
  find_modes_with_high_degree(ModeRun &modes);
} // namespace CornerMG::internal

#endif
