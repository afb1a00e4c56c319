#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/base/text.h>
#include <cornermg/lattice/lattice.h>
#include <cornermg/mesh/editing.h>
#include <cornermg/mesh/obtuse_cells.h>

#include "app/data_checks.h"
#include "app/idle_entries.h"
#include "app/job_input.h"
#include "app/problem_input.h"
#include "base/values.h"
#include "hp/method.h"
#include "models/jumps.h"
#include "models/stresses.h"
#include "models/words.h"
#include "studies/hp_steps.h"

namespace CornerMG::internal
{
  namespace
  {
    /** That of a run which takes high degrees without being asked to. */
    constexpr double usual_accuracy = 1e-6;

    const StudyRegistration::Needs &
    needs_of(const Entries &p)
    {
      return StudyRegistration::all().at(p.study.type).needs;
    }

    /** The problem as the study wants it. */
    Problem
    prepared(const Entries &p, Problem problem)
    {
      if (needs_of(p).prepare_unloaded)
        {
          problem.remove_loads();
          needs_of(p).prepare_unloaded(problem);
        }
      return problem;
    }

    DiscretizationSettings
    read_discretization(const Entries &p)
    {
      DiscretizationSettings settings;
      settings.degree            = p.discretization.degree;
      settings.for_extrapolation = !p.problem.accuracy.empty();
      settings.refinements =
        settings.for_extrapolation ? 10 : p.mesh.refinements;
      settings.midpoint_basis = p.solver.smoother == "richardson";
      settings.grading =
        p.interpret(p.mesh.grading, [](const std::string &text) {
          if (is_automatic(text) || lower_case(text) == "none")
            return is_automatic(text) ? 0 : 0.5;
          require(text.find_first_of("0123456789") != std::string::npos,
                  quote(text),
                  " is not auto, none or a ratio. Choose one of these.");
          const double ratio = parse_number(text);
          require(ratio >= 1e-3 && ratio <= 0.5, "The ratio is ", ratio,
                  ". Choose one from 0.001 to 0.5.");
          return ratio;
        });
      settings.penalty =
        p.interpret(p.discretization.penalty, [](const std::string &text) {
          return is_automatic(text) ? 0 : parse_positive(text);
        });
      return settings;
    }

    SolverSettings
    read_solver(const Entries &p, const Discretization &discretization)
    {
      using S                                         = SmootherType;
      using M                                         = SolverMethod;
      static const std::map<std::string, S> smoothers = {
        {"auto", S::line},
        {"line", S::line},
        {"gauss-seidel", S::gauss_seidel},
        {"chebyshev", S::chebyshev},
        {"jacobi", S::jacobi},
        {"richardson", S::richardson}};
      static const std::map<std::string, M>         methods = {{"cg", M::cg},
                                                               {"multigrid",
                                                                M::multigrid},
                                                               {"fmg", M::fmg},
                                                               {"amg", M::amg},
                                                               {"direct", M::direct}};
      static const std::map<std::string, CycleType> cycles  = {
         {"V", CycleType::v},
         {"W", CycleType::w},
         {"F", CycleType::f},
         {"variable V", CycleType::variable_v}};

      SolverSettings settings =
        discretization.default_solver(smoothers.at(p.solver.smoother));
      MultigridSettings &multigrid = settings.multigrid;
      settings.method              = methods.at(p.solver.method);
      settings.tolerance           = p.solver.tolerance;
      settings.max_iterations      = p.solver.max_iterations;
      settings.splits_plates       = p.solver.cycle == "auto";
      if (p.solver.cycle != "auto")
        multigrid.cycle = cycles.at(p.solver.cycle);
      if (multigrid.cycle == CycleType::v ||
          multigrid.cycle == CycleType::variable_v)
        multigrid.coarse_damping = 1;
      if (p.solver.hierarchy != "auto")
        multigrid.continuous_coarse_levels = p.solver.hierarchy == "continuous";

      const auto count = [&](const std::string &member,
                             const unsigned int least, unsigned int &target) {
        if (!is_automatic(member))
          target = p.interpret(member, [&](const std::string &text) {
            return parse_count(text, least, 1000);
          });
      };
      count(p.solver.pre_steps, 0, multigrid.pre_steps);
      count(p.solver.post_steps, 0, multigrid.post_steps);
      p.interpret(p.solver.post_steps, [&](const std::string & /*text*/) {
        require(multigrid.pre_steps + multigrid.post_steps > 0,
                "A cycle needs a smoothing step. Set this or "
                "Solver/Pre-smoothing steps to at least 1.");
      });
      count(p.solver.coarsest_level, 0, multigrid.coarsest_level);
      count(p.solver.fmg_steps, 1, settings.fmg_steps);
      if (!is_automatic(p.solver.coarse_damping))
        multigrid.coarse_damping =
          p.interpret(p.solver.coarse_damping, parse_positive);
      if (!is_automatic(p.solver.damping))
        multigrid.damping =
          p.interpret(p.solver.damping, [&](const std::string &text) {
            require(multigrid.smoother == S::richardson ||
                      multigrid.smoother == S::jacobi,
                    "Only the smoothers richardson and jacobi are damped. "
                    "Choose one of them, or set this to auto.");
            return parse_positive(text);
          });
      p.interpret(p.solver.hierarchy, [&](const std::string & /*text*/) {
        if (multigrid.continuous_coarse_levels)
          discretization.continuous_linear();
      });
      return settings;
    }

    std::string
    choose_backend(const Entries &p, Job &job)
    {
      const Discretization &method = *job.discretization;
      const std::string     against_lattice =
        job.against_lattice.empty() ? Lattice::obstacle(method, job.solver) :
                                          job.against_lattice;
      if (method.problem().mesh.has_quadrilaterals)
        {
          const std::string reason =
            p.solver.backend == "lattice" ?
              "the lattice back end was chosen" :
            !job.against_quadrilaterals.empty() ?
              job.against_quadrilaterals :
              AssembledBackend::obstacle_to_quadrilaterals(method, job.solver);
          if (reason.empty())
            return "p4est";
          job.notices.push_back(
            "The quadrilaterals are split into triangles, because " + reason +
            ".");
        }
      return p.interpret(
        p.solver.backend, [&](const std::string &wanted) -> std::string {
          require(wanted != "lattice" || against_lattice.empty(),
                  "The lattice cannot be used, because ", against_lattice,
                  ". Choose auto or assembled.");
          return wanted != "assembled" && against_lattice.empty() ? "lattice" :
                                                                    "assembled";
        });
    }

    bool
    has_boundary_data(const Problem &problem, const bool counts_fluxes)
    {
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        for (unsigned int c = 0; c < n_components(problem.strain); ++c)
          if ((counts_fluxes || !problem.has_given_flux(e, c)) &&
              !problem.boundary_data(e, c).is_zero())
            return true;
      return false;
    }

    /**
     * Discretize anew if the cells at the corners are too uneven to be graded.
     */
    void
    prepare_for_grading(const Entries &p, Job &job)
    {
      // Weaker grading moves the new points too little to flatten a cell.
      constexpr double          harmless_ratio = 0.48;
      std::vector<unsigned int> vertices;
      for (const Corner &corner : job.discretization->corners())
        if (corner.ratio < harmless_ratio)
          vertices.push_back(corner.vertex);
      CoarseMesh mesh = job.discretization->problem().mesh;
      if (!is_automatic(p.mesh.grading) || !even_out_cells_at(mesh, vertices))
        return;
      repair_curved_cells(mesh);
      job.discretization =
        make_discretization(prepared(p, read_problem(p, std::move(mesh))),
                            job.method, read_discretization(p));
      if (!job.mesh_file.empty())
        job.notices.emplace_back("Long and thin cells at corners are split, so "
                                 "that they can be graded.");
    }

    /**
     * Whether the parameters ask for high degrees, or leave an accuracy to
     * them.
     */
    bool
    wants_high_degree(const Entries &p,
                      const Problem &problem,
                      const bool     has_accuracy)
    {
      const bool is_automatic_method = p.discretization.method == "auto";
      if (p.discretization.degree <= 2)
        return is_automatic_method && has_accuracy &&
               p.solver.backend == "auto" && needs_of(p).takes_high_degree;
      p.interpret(p.discretization.degree, [&](const unsigned int degree) {
        require(is_automatic_method ||
                  (p.discretization.method == "continuous" &&
                   n_derivatives(problem.strain) == 1),
                "The method '", p.discretization.method, "' has no degree ",
                degree, ". Set Discretization/Method to auto.");
        require(p.solver.backend == "auto" && needs_of(p).takes_high_degree,
                "Degree ", degree,
                " has a back end and a direct solver of its own. Leave "
                "Solver/Backend and Study/Type at their defaults.");
      });
      return true;
    }

    /**
     * Make a vertex of each jump of an edge's load, which the rules could miss.
     * For layers, do so at point loads and at jumps of values too.
     */
    Problem
    with_singular_vertices(const Entries &p,
                           Problem        problem,
                           const bool     for_layers)
    {
      std::vector<Vec2> points;
      for (const PointLoad &load : problem.point_loads)
        if (for_layers)
          points.push_back(load.point);
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (problem.has_terms(e))
          for (const Jump &jump : find_jumps_on_edge(problem, e))
            if (!jump.is_pole && (for_layers || !jump.is_held))
              points.push_back(jump.point);
      if (points.empty())
        return problem;
      CoarseMesh mesh = problem.mesh;
      for (const Vec2 point : points)
        insert_vertex(mesh, point);
      if (!for_layers)
        remove_obtuse_cells(mesh);
      repair_curved_cells(mesh);
      return prepared(p, read_problem(p, std::move(mesh)));
    }

    void
    discretize_with_high_degree(const Entries &p, Problem input, Job &job)
    {
      const auto problem = std::make_shared<Problem>(
        with_singular_vertices(p, std::move(input), true));
      problem->validate();
      problem->balance_loads();
      DiscretizationSettings settings;
      settings.grading  = read_discretization(p).grading;
      const auto method = std::make_shared<const Hp::Method>(problem, settings);
      job.discretization = method;
      job.method         = method->name();
      job.backend        = hp_backend;
      job.fixed_degree =
        p.discretization.degree > 2 ? p.discretization.degree : 0;
      // A few levels of a high degree reach round-off, and the default would
      // not fit.
      constexpr unsigned int usual_levels = 2;
      if (!p.is_changed(&p.mesh.refinements))
        job.last_level = std::max(usual_levels, job.first_level);
    }

    /**
     * Low degrees lock in a body that hardly changes its area. Leave them, if
     * the user has chosen nothing.
     */
    void
    avoid_locking(const Entries &p, const Problem &problem, Job &job)
    {
      if (!is_nearly_incompressible(problem) ||
          wants_high_degree(p, problem, job.accuracy.has_value()))
        return;
      if (p.discretization.degree > 1 || !wants_high_degree(p, problem, true))
        {
          job.notices.emplace_back(
            "The body is nearly incompressible. Low degrees are then too stiff "
            "until the cells are very small, and multigrid is slow. Leave the "
            "method, its degree and the back end at their defaults.");
          return;
        }
      job.accuracy = usual_accuracy;
      job.notices.push_back(concatenate(
        "The body is nearly incompressible, and linear elements would lock. So "
        "high degrees solve it, as with Problem/Accuracy = ",
        usual_accuracy, "."));
    }

    /** Only the back end `hp` has the value of a floating part as an unknown. */
    void
    let_floating_parts_move(const Entries &p, const Problem &problem, Job &job)
    {
      if (!needs_of(p).prepare_unloaded ||
          !problem.has_condition(EdgeCondition::floating) ||
          wants_high_degree(p, problem, job.accuracy.has_value()))
        return;
      require(
        wants_high_degree(p, problem, true),
        "Modes with a floating part, such as a hole in torsion, need high "
        "degrees. Leave Discretization/Method and Solver/Backend at auto.");
      job.accuracy = usual_accuracy;
      job.notices.push_back(
        concatenate("A part floats, so high degrees find the modes, as with "
                    "Problem/Accuracy = ",
                    usual_accuracy, "."));
    }

    /** With all the digits that it takes to enter it. */
    std::string
    nearest_on_boundary(const Problem &problem, const Vec2 point)
    {
      Vec2 nearest = problem.mesh.vertices[problem.mesh.triangles[0][0]];
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (problem.topology.edges[e].at_boundary())
          if (const Vec2 foot =
                problem.point_on(e, std::clamp(problem.parameter_on(e, point),
                                               0., 1.));
              norm(foot - point) < norm(nearest - point))
            nearest = foot;
      return format_number("(%.14g, ", nearest.x) +
             format_number("%.14g)", nearest.y);
    }

    /** The points and the levels. */
    void
    read_extent(const Entries &p, const Problem &problem, Job &job)
    {
      p.interpret(p.output.points, [&](const std::string &text) {
        job.points = parse_points(text);
        for (const Vec2 point : job.points)
          if (problem.mesh.find_cell(point) == no_index)
            fail("The point ", point,
                 " lies outside the domain. Move it inside. The nearest point "
                 "of the boundary is ",
                 nearest_on_boundary(problem, point), ".");
      });
      job.first_level = p.study.first_level;
      job.last_level  = p.mesh.refinements;
      if (!p.problem.accuracy.empty())
        job.accuracy =
          p.interpret(p.problem.accuracy, [&](const std::string &text) {
            require(parse_positive(text) < 1,
                    "A relative accuracy is below 1. Give one such as 1e-7.");
            return parse_positive(text);
          });
      else
        p.interpret(p.study.first_level, [&](const unsigned int level) {
          require(level <= p.mesh.refinements, "Level ", level,
                  " is above Mesh/Refinements. Lower it.");
        });
    }

    /** Tighten the solver for an accuracy. */
    void
    adapt_solver(Job &job)
    {
      // Boundary values fill the first residual, and leave an error of up to
      // 1e4 times the tolerance.
      const double share =
        has_boundary_data(job.discretization->problem(), false) ? 1e-7 : 1e-3;
      job.solver.tolerance =
        std::min(job.solver.tolerance, std::max(share * *job.accuracy, 1e-15));
      if (job.solver.method == SolverMethod::fmg)
        job.solver.method = SolverMethod::cg;
    }
  } // namespace

  std::unique_ptr<Study>
  read_job(const Entries &p, Job &job)
  {
    Problem    given = read_problem(p, read_coarse_mesh(p));
    const bool drops_values =
      needs_of(p).prepare_unloaded && has_boundary_data(given, true);
    Problem input = prepared(p, std::move(given));
    job.mesh_file = find_mesh_file(p);
    read_extent(p, input, job);
    job.notices = input.mesh.notices;
    if (const unsigned int n = input.n_unnamed_edges(); n > 0)
      job.notices.push_back(concatenate(
        n, " boundary edge(s) of the coarse mesh have no condition and ",
        state_of_unnamed_edges(input), "."));
    if (drops_values)
      job.notices.emplace_back("Modes have no boundary data, so the values in "
                               "the conditions are taken as zero.");
    if (input.is_floating())
      job.notices.emplace_back(
        "Only fluxes are given, so the solution is the one with mean zero.");

    job.method = p.discretization.method != "auto" ?
                   p.discretization.method :
                   input.model->default_method();
    avoid_locking(p, input, job);
    let_floating_parts_move(p, input, job);
    if (n_components(input.strain) > 1)
      job.against_quadrilaterals = "the factors of a body need triangles";
    if (wants_high_degree(p, input, job.accuracy.has_value()))
      discretize_with_high_degree(p, std::move(input), job);
    else
      {
        const bool may_change =
          is_automatic(p.mesh.grading) && (!input.mesh.has_quadrilaterals ||
                                           !job.against_quadrilaterals.empty());
        job.discretization = make_discretization(
          may_change ? with_singular_vertices(p, std::move(input), false) :
                       std::move(input),
          job.method, read_discretization(p));
        prepare_for_grading(p, job);
      }
    const Discretization &method = *job.discretization;
    p.interpret(p.discretization.penalty, [&](const std::string &text) {
      require(is_automatic(text) || method.has_weak_conditions(),
              "The method '", job.method, "' has no penalty. Set it to auto.");
    });
    job.notices.insert(job.notices.end(), method.notices().begin(),
                       method.notices().end());
    check_data(p, job);
    job.solver = read_solver(p, method);
    if (job.accuracy)
      adapt_solver(job);
    std::unique_ptr<Study> study =
      StudyRegistration::all()
        .at(p.study.type)
        .factory(job, [&](const std::string &name, const auto &use) {
          p.interpret(p.study.data.at(name), use);
        });
    if (job.backend != hp_backend)
      job.backend = choose_backend(p, job);
    note_idle_entries(p, job);
    return study;
  }
} // namespace CornerMG::internal
