#include <cornermg/base/text.h>
#include <cornermg/discretization/discretization.h>

#include "app/declarations.h"

namespace CornerMG::internal
{
  namespace Patterns = dealii::Patterns;

  template <typename Member>
  void
  Declarations::add(const std::string           &name,
                    Member                      &member,
                    const std::string           &description,
                    const Patterns::PatternBase &pattern,
                    const std::string           &expectation,
                    std::vector<std::string>     choices)
  {
    handler.enter_subsection(section);
    handler.add_parameter(name, member, description, pattern);
    entries.push_back({section, name, description, std::move(choices),
                       expectation, &member, handler.get(name)});
    handler.leave_subsection();
  }

  void
  Declarations::text(const std::string &name,
                     std::string       &member,
                     const std::string &description)
  {
    add(name, member, description, Patterns::Anything(), "text");
  }

  void
  Declarations::choice(const std::string &name,
                       std::string       &member,
                       const std::string &choices,
                       const std::string &description)
  {
    const std::vector<std::string> list = internal::split(choices, '|');
    add(name, member, description, Patterns::Selection(choices),
        "one of: " + internal::join(list, ", "), list);
  }

  void
  Declarations::count(const std::string &name,
                      unsigned int      &member,
                      const int          least,
                      const int          most,
                      const std::string &description)
  {
    add(name, member, description, Patterns::Integer(least, most),
        internal::concatenate("a whole number from ", least, " to ", most));
    entries.back().is_count = true;
  }

  Declarations::Declarations(Entries &parameters)
  {
    declare_mesh(parameters);
    declare_problem(parameters);
    declare_method(parameters);
    declare_output(parameters);
  }

  void
  Declarations::declare_mesh(Entries &p)
  {
    section = "Mesh";
    text("Domain", p.mesh.domain,
         "`square`: (0,1)^2. `L-shape`: (-1,1)^2 less its fourth quadrant. "
         "`crack`: the unit square, slit from (0, 0.5) to its center. "
         "`polygon`. Or a mesh file, relative to the parameter file or else to "
         "the working directory.");
    text("Polygon", p.mesh.polygon,
         "The vertices for `Domain = polygon`, as in `0,0; 2,0; 2,1`. Each "
         "hole or inner crack follows after a `|`. A path that doubles back "
         "is a slit, and its faces count as two sides.");
    text("Tag array", p.mesh.tag_array,
         "The cell data of a mesh file that numbers its regions and parts, or "
         "one array for each, as in `material; boundary`. Empty: the run says "
         "which it takes.");
    choice(
      "Merge nodes", p.mesh.merge_nodes, "auto|true|false",
      "Whether to join cells of a mesh file that have separate nodes along "
      "an edge, which is otherwise a crack. `auto`: where the file's writer "
      "repeats nodes.");
    text("Cracks", p.mesh.cracks,
         "Tagged curves inside the domain to cut open, as in `slit; 4`.");
    count("Refinements", p.mesh.refinements, 0, 1000,
          "The finest level. Each level has four times the cells of the one "
          "before.");
    text("Grading", p.mesh.grading,
         "`auto`, `none`, or one ratio in (0, 0.5] at which to split the edges "
         "that end in a corner.");
  }

  void
  Declarations::declare_problem(Entries &p)
  {
    section = "Problem";
    choice("Equation", p.problem.equation, "poisson|plate",
           "`poisson`: -div(a grad u) = f. `plate`: Kirchhoff's plate, D times "
           "the bilaplacian of u = f.");
    text("Right hand side", p.problem.right_hand_side,
         "The formula for f, or `exact` to derive it from the exact solution.");
    text(
      "Coefficient", p.problem.coefficient,
      "The formula for a, or one for each region, as in `steel: 50; 2: 0.3`.");
    text("Flexural rigidity", p.problem.flexural_rigidity,
         "The number D. Leave it at 1 if you give a modulus and a thickness.");
    text("Young modulus", p.problem.young_modulus,
         "With the thickness t, gives D = E t^3 / (12 (1 - nu^2)).");
    text("Thickness", p.problem.thickness, "The thickness t of a plate.");
    add("Poisson ratio", p.problem.poisson_ratio, "The ratio nu of a plate.",
        Patterns::Double(-0.999, 0.5),
        "a number from -0.999 to 0.5, with a decimal point");
    text("Point loads", p.problem.point_loads,
         "Points with their forces, as in `0.5, 0.5: 1; 0.2, 0.7: -3`.");
    text("Point supports", p.problem.point_supports,
         "Points where a plate cannot deflect, as in `0, 0; 1, 0; 0, 1`.");
    text("Exact solution", p.problem.exact_solution,
         "A formula against which to report errors and orders. The word "
         "`exact` stands for it in prescribed boundary values.");
    text("Accuracy", p.problem.accuracy,
         "If set, as in `1e-7`: refine and extrapolate until the intensity "
         "factors, the energy and the point values have this relative error. "
         "`Refinements` is then not used.");

    section = "Boundary";
    text("Parts", p.boundary.parts,
         "New parts of the boundary, by a condition on the midpoints of the "
         "coarse edges, as in `hot: x > 0.999`.");
    text("Dirichlet", p.boundary.dirichlet,
         "Values of u by part, as in `hot: 500; 7: sin(x)`. A part is a name, "
         "a number or `all`. With no condition at all, the whole boundary is "
         "zero Dirichlet, or clamped; otherwise edges that nothing names have "
         "zero flux, or are free.");
    text("Neumann", p.boundary.neumann, "The outward flux a du/dn by part.");
    text("Clamped", p.boundary.clamped,
         "The clamped parts, as in `left; 3`. With `left: formula`, deflection "
         "and slope are those of the formula.");
    text("Simply supported", p.boundary.simply_supported,
         "The simply supported parts, with a deflection if it is not zero.");
    text("Free", p.boundary.free,
         "The free parts of a plate. Needed only as `all`, for a plate on "
         "point supports alone.");
  }

  void
  Declarations::declare_method(Entries &p)
  {
    section                  = "Discretization";
    std::string names        = "auto";
    std::string descriptions = "`auto`: `continuous`, or `morley` for plates.";
    for (const MethodRegistration &method : MethodRegistration::all())
      {
        names += "|" + method.name;
        descriptions += " `" + method.name + "`: " + method.description;
      }
    choice("Method", p.discretization.method, names, descriptions);
    count("Degree", p.discretization.degree, 1, 2,
          "The polynomial degree of `continuous`.");
    text("Penalty", p.discretization.penalty,
         "The factor eta of `sip` or `penalty`. `auto`: one that is safe for "
         "the worst triangle, or 1.");

    section = "Solver";
    choice("Backend", p.solver.backend, "auto|lattice|assembled",
           "`auto`: the lattice where it applies, and p4est for a mesh of "
           "quadrilaterals.");
    choice("Method", p.solver.method, "cg|multigrid|fmg|amg|direct",
           "`cg`: conjugate gradients with a multigrid cycle. `multigrid`: "
           "cycles alone. `fmg`: a few steps on each level, from the solution "
           "of the one below. `amg`: Trilinos ML. `direct`: CHOLMOD, or else "
           "UMFPACK.");
    choice("Cycle", p.solver.cycle, "auto|V|W|F|variable V",
           "`auto`: W for plates and for the Richardson smoother of any method "
           "but P1, else V.");
    choice("Smoother", p.solver.smoother,
           "auto|line|gauss-seidel|chebyshev|jacobi|richardson",
           "`auto` is `line`. `richardson` is the smoother of the method's "
           "paper: for `sip`, the midpoint smoother.");
    text("Pre-smoothing steps", p.solver.pre_steps, "`auto` or a count.");
    text("Post-smoothing steps", p.solver.post_steps, "`auto` or a count.");
    text("Damping", p.solver.damping,
         "For `richardson` and `jacobi`, as in `1/40`. `auto`: from the "
         "largest eigenvalue.");
    text("Coarse damping", p.solver.coarse_damping,
         "The factor on each coarse cycle. `auto`: 1, or less for plates.");
    choice("Hierarchy", p.solver.hierarchy, "auto|native|continuous",
           "The coarse levels: the method's own, or continuous P1. `auto`: "
           "`native` for `continuous` of degree 1, `singular-function`, plates "
           "and `richardson`.");
    text("Coarsest level", p.solver.coarsest_level,
         "The level that is solved exactly. `auto`: the last with at most 128 "
         "cells, or 0 for `richardson`.");
    text("FMG steps", p.solver.fmg_steps,
         "The steps on each level of `fmg`. `auto`: enough to reach the error "
         "of the discretization.");
    add("Tolerance", p.solver.tolerance,
        "The reduction of the residual's Euclidean norm.",
        Patterns::Double(1e-300, 0.99),
        "a number between 0 and 1, with a decimal point");
    count("Maximum iterations", p.solver.max_iterations, 1, 1000000,
          "A level that needs more has not converged.");
    count("Threads", p.solver.threads, 0, 4096,
          "The threads of each rank. 0: its share of all cores.");
  }

  void
  Declarations::declare_output(Entries &p)
  {
    section = "Study";
    choice("Type", p.study.type, "solve|contraction",
           "`contraction`: tabulate the energy norm of the cycle's error "
           "operator instead of solving.");
    count("First level", p.study.first_level, 0, 1000,
          "The coarsest level to solve or to tabulate.");
    text("Smoothing steps", p.study.smoothing_steps,
         "For `contraction`: the numbers of steps before and after the coarse "
         "correction.");

    section = "Output";
    text("Directory", p.output.directory,
         "Relative to the working directory; created if missing.");
    text("Points", p.output.points,
         "Where to report the solution, as in `0.5, 0.5; 0, 1`.");
    add("Write solution", p.output.write_solution,
        "Whether to write `solution.vtu`.", Patterns::Bool(), "true or false",
        {"true", "false", "yes", "no"});
    count(
      "Maximum cells", p.output.max_cells, 1, 300000000,
      "`solution.vtu` shows the finest level with at most this many cells.");
  }
} // namespace CornerMG::internal
