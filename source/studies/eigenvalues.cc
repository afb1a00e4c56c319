#include "base/values.h"
#include "models/support.h"
#include "spectrum/arpack.h"
#include "spectrum/eigensolver.h"
#include "studies/hp_steps.h"
#include "studies/mode_run.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The work grows like the square of the count. */
    constexpr unsigned int most_modes = 200;

    /**
     * The solvers need a matrix that is far from singular. So if a mode is rigid,
     * or held by springs alone, raise the spectrum by about the next eigenvalue.
     */
    void
    hold_rigid_modes(Problem &problem)
    {
      double             slowness = 0, area = 0;
      const unsigned int n = problem.mesh.triangles.size() < 100 ? 4 : 1;
      sample_cells(problem, n, 4,
                   [&](const unsigned int cell, const Vec2 point,
                       const double weight) {
                     slowness += weight * problem.mass(cell, point) /
                                 problem.coefficient(cell, point);
                     area += weight;
                   });
      if (n_rigid_modes(problem, false) == 0)
        return;
      double radius = 0;
      for (const Vec2 vertex : problem.mesh.vertices)
        radius =
          std::max(radius, norm(vertex - problem.mesh.triangle(0).origin));
      const double length = std::max(radius, std::sqrt(area));
      // A slender body bends.
      const double slenderness =
        n_components(problem.strain) > 1 ? area / (length * length) : 1;
      problem.set_spectral_shift(
        std::pow(pi / length, 2 * n_derivatives(problem.strain)) * slenderness *
        slenderness * area / slowness);
    }

    Hessian
    parse_in_plane_load(const std::string &text)
    {
      const std::vector<std::string> entries = split_tuple(text);
      require(
        entries.size() <= 3,
        "A load in the plane is (xx, yy), (xx, yy, xy), or one number for "
        "both directions. Write decimal numbers with a point, as in 1.5.");
      const Hessian load       = {parse_number(entries[0]),
                                  parse_number(entries[entries.size() > 1 ? 1 : 0]),
                            entries.size() > 2 ? parse_number(entries[2]) : 0};
      const auto [least, most] = principal_values(load);
      require(most > 0, "This load compresses the plate in no direction, so it "
                        "cannot buckle. Compression is positive.");
      // The waves get shorter, and the wanted eigenvalues hide behind the others.
      constexpr double most_tension = 20;
      require(
        -least <= most_tension * most, "The tension is more than ",
        most_tension,
        " times the compression, which hides the short waves of such "
        "buckling from the solver. Check the signs: compression is positive.");
      return load;
    }

    /** The lowest eigenvalues with their modes, or the loads of buckling. */
    class ModeStudy : public Study
    {
    public:
      ModeStudy(Job                             &job,
                const StudyRegistration::Reader &read,
                const bool                       buckles)
      {
        require_arpack();
        const Problem &problem = job.discretization->problem();
        read("Count", [&](const std::string &text) {
          count = parse_count(text, 1, most_modes);
        });
        require(!buckles || n_derivatives(problem.strain) == 2,
                "Only plates buckle. Set Problem/Equation to plate, or "
                "Study/Type to eigenvalues.");
        if (buckles)
          read("In-plane load", [&](const std::string &text) {
            form.in_plane_load = parse_in_plane_load(text);
          });
        else if (const RegionData data = problem.data_of(0);
                 data.is_given("Thickness") &&
                 n_derivatives(problem.strain) == 2)
          job.notices.emplace_back(
            "Problem/Density is taken as the mass per area, which is the "
            "material's density times the thickness.");
        require(job.method != "singular-function",
                "The method 'singular-function' finds no modes. Choose "
                "'continuous', whose mesh is graded instead.");
        if (job.solver.method == SolverMethod::fmg)
          job.solver.method = SolverMethod::cg;
        // Below the first, the round-off of an eigenvalue is larger. Above the second, close modes are not told apart.
        job.solver.tolerance = std::clamp(job.solver.tolerance, 1e-14, 1e-5);
        job.points.clear();
        job.n_extra_vectors =
          n_vectors_needed(count + 1, !problem.mesh.has_quadrilaterals);
      }

      void
      perform(Run &run) override
      {
        ModeRun modes(run, form, count);
        if (run.job.backend == hp_backend)
          find_modes_with_high_degree(modes);
        else
          find_modes_on_levels(modes);
      }

    private:
      Eigenproblem form;
      unsigned int count = 0;
    };

    const StudyRegistration::Parameter count_parameter = {
      "Count", "6",
      "For `eigenvalues` and `buckling`: how many of the lowest, up to 200. A "
      "multiple one counts as often, and rigid modes count too."};

    const StudyRegistration
      vibration("eigenvalues",
                "find the lowest eigenvalues and their modes, with `Density` "
                "as the mass.",
                {count_parameter},
                {true, hold_rigid_modes, true},
                [](Job &job, const StudyRegistration::Reader &read) {
                  return std::make_unique<ModeStudy>(job, read, false);
                });

    const StudyRegistration buckling(
      "buckling",
      "find the lowest multiples of `In-plane load` at which a plate buckles.",
      {count_parameter,
       {"In-plane load", "1",
        "For `buckling`: the uniform forces per length (xx, yy) or (xx, yy, "
        "xy), "
        "with compression positive. One number acts in both directions."}},
      {true, [](Problem & /*problem*/) {}},
      [](Job &job, const StudyRegistration::Reader &read) {
        return std::make_unique<ModeStudy>(job, read, true);
      });
  } // namespace
} // namespace CornerMG::internal
