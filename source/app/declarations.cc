#include <cornermg/base/text.h>
#include <cornermg/forms/discretization.h>

#include "app/declarations.h"
#include "hp/method.h"
#include "studies/study.h"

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
         "is a slit, and its faces count as two sides. `arc x,y` between two "
         "vertices bends their side into the shorter arc about x,y, and "
         "`circle x,y,r` is a whole loop.");
    text("Curves", p.mesh.curves,
         "Parts that follow the curve on which a formula is zero, as in `rim: "
         "x^2/4 + y^2 - 1`. Their vertices must lie on it.");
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
          "before. Low degrees end at 16, or where memory does.");
    text("Grading", p.mesh.grading,
         "`auto`, `none`, or one ratio from 0.001 to 0.5 at which to split the "
         "edges "
         "that end in a corner.");
  }

  void
  Declarations::declare_problem(Entries &p)
  {
    section = "Problem";
    std::vector<std::string> names;
    std::string descriptions = "The data below takes a formula, or one for "
                               "each region, as in `core: 5; 2: x`.";
    for (const ModelRegistration &entry : ModelRegistration::all())
      {
        names.push_back(entry.name);
        descriptions =
          concatenate(descriptions, " `", entry.name, "`: ", entry.description);
      }
    choice("Equation", p.problem.equation, join(names, "|"), descriptions);
    // Models share a parameter by its name.
    std::rotate(names.begin(),
                std::find(names.begin(), names.end(), p.problem.equation),
                names.end());
    for (const std::string &name : names)
      for (const ModelParameter &parameter : find_model(name)->parameters())
        if (const auto [entry, is_new] =
              p.problem.data.emplace(parameter.name, parameter.default_value);
            is_new)
          text(parameter.name, entry->second, parameter.description);
        else
          require(entry->second == parameter.default_value,
                  "Two models have the parameter ", quote(parameter.name),
                  " with different defaults. Rename yours.");
    text("Point loads", p.problem.point_loads,
         "Points with their forces, as in `0.5, 0.5: 1; 0.2, 0.7: -3`.");
    text("Point supports", p.problem.point_supports,
         "Points where a plate cannot deflect, as in `0, 0; 1, 0; 0, 1`.");
    text("Exact solution", p.problem.exact_solution,
         "A formula against which to report errors and orders; for a body, a "
         "pair. The word "
         "`exact` stands for it in prescribed boundary values.");
    text(
      "Accuracy", p.problem.accuracy,
      "If set, as in `1e-8`: refine until the results have this relative "
      "error. `Method = auto` raises the degree on geometric layers; a method "
      "that is named is extrapolated. `Refinements` is then not used.");

    section = "Boundary";
    text("Parts", p.boundary.parts,
         "New parts of the boundary, by a condition on the midpoints of the "
         "coarse edges, as in `hot: x > 0.999`.");
    const auto condition = [&](const EdgeCondition kind,
                               const std::string  &description) {
      text(name_of(kind), p.boundary.conditions[kind], description);
    };
    condition(EdgeCondition::dirichlet,
              "Values of u by part, as in `hot: 500; 7: sin(x)`. A part is a "
              "name, a number or `all`, and may be a tagged curve inside the "
              "domain. With no condition at all, the whole boundary is "
              "zero Dirichlet, or clamped; otherwise edges that nothing names "
              "have zero flux, or are free.");
    condition(EdgeCondition::neumann,
              "The outward flux a du/dn by part; for heat, that is what comes "
              "in. Formulas on the boundary know "
              "the outward normal, `nx` and `ny`.");
    condition(EdgeCondition::robin, "The pair (h, g) for a du/dn = h (g - u) "
                                    "by part, as in `top: (750, 20)`.");
    condition(EdgeCondition::floating,
              "Parts on which u is one unknown constant, with the integral of "
              "a du/dn over them if it is not zero, as in `hole 1; wire: 2`. "
              "Parts between commas share their constant.");
    condition(EdgeCondition::clamped,
              "The clamped parts, as in `left; 3`. With `left: formula`, "
              "deflection and slope are those of the formula.");
    condition(EdgeCondition::simply_supported,
              "The simply supported parts, with a deflection if it is not "
              "zero. A tagged curve inside the plate is a wall under it.");
    condition(
      EdgeCondition::guided,
      "The parts of a plate that deflect freely with zero slope, as on "
      "a line of symmetry, or with a given outward slope, as in `left: 0.1`.");
    condition(EdgeCondition::free,
              "The free parts of a plate. Needed only as `all`, for a plate on "
              "point supports or on a foundation alone.");
    text("Edge moment", p.boundary.edge_moment,
         "The bending moment m_nn on supported or free parts, as in `right: "
         "3`. It is positive where it makes the plate sag.");
    text("Edge force", p.boundary.edge_force,
         "The force per length on free or guided parts, or on a curve inside, "
         "in the direction of the load.");
    text("Displacement", p.boundary.displacement,
         "The displacement of a body by part, as in `left: (0, 0); bottom: "
         "(free, 0)`. A part without a value is fixed.");
    text("Traction", p.boundary.traction,
         "The force per length on a body, as in `top: (0, 1)`. It may act on a "
         "component that is free.");
    text("Pressure", p.boundary.pressure,
         "A traction against the outward normal, as in `hole 1: 10`. It adds "
         "to `Traction`.");
    text("Symmetry", p.boundary.symmetry,
         "The parts of a body with no normal displacement and no shear, in any "
         "direction.");
  }

  void
  Declarations::declare_method(Entries &p)
  {
    section                  = "Discretization";
    std::string names        = "auto";
    std::string descriptions = "`auto`: high degrees for an `Accuracy` or a "
                               "nearly incompressible body; else "
                               "`continuous`, or `morley` for plates.";
    for (const MethodRegistration &method : MethodRegistration::all())
      {
        names += "|" + method.name;
        descriptions += " `" + method.name + "`: " + method.description;
      }
    choice("Method", p.discretization.method, names, descriptions);
    count("Degree", p.discretization.degree, 1, Hp::highest_degree,
          "The polynomial degree of `continuous`. From 3 on, for plates too, "
          "the mesh gets geometric layers, the solver is direct, and "
          "`Refinements` is 2 unless you change it.");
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
           "`auto`: the lattice splits a plate into problems of second order "
           "where it can. Else W for plates and for the Richardson smoother of "
           "any method but P1, and V for the rest.");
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
         "cells, or 0 for `richardson`. CG may take a finer one where that is "
         "faster.");
    text("FMG steps", p.solver.fmg_steps,
         "The steps on each level of `fmg`. `auto`: 2 to 8, by the method. "
         "That reaches the error of the discretization on most problems, but a "
         "body that bends needs more.");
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
    std::vector<std::string> names;
    std::vector<std::string> descriptions;
    for (const auto &[name, study] : StudyRegistration::all())
      {
        names.push_back(name);
        descriptions.push_back("`" + name + "`: " + study.description);
      }
    choice("Type", p.study.type, join(names, "|"), join(descriptions, " "));
    count("First level", p.study.first_level, 0, 1000,
          "The coarsest level to solve or to tabulate.");
    for (const auto &entry : StudyRegistration::all())
      for (const auto &[name, default_value, description] :
           entry.second.parameters)
        if (p.study.data.emplace(name, default_value).second)
          text(name, p.study.data[name], description);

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
