#include <cornermg/base/text.h>

#include "app/idle_entries.h"
#include "app/problem_input.h"
#include "studies/hp_steps.h"

namespace CornerMG::internal
{
  void
  note_idle_entries(const Entries &p, Job &job)
  {
    const auto note = [&](const bool                       is_idle,
                          const std::vector<const void *> &members,
                          const char *const                reason) {
      for (const void *const member : members)
        if (is_idle && p.is_changed(member))
          job.notices.push_back(concatenate(p.place_of(member),
                                            "This has no effect ", reason,
                                            "."));
    };
    note(!has_parameter(*job.discretization->problem().model,
                        ModelParameter::poisson_ratio().name),
         {&p.problem.data.at(ModelParameter::poisson_ratio().name)},
         "on this equation");
    const StudyRegistration &study = StudyRegistration::all().at(p.study.type);
    note(!study.needs.uses_density,
         {&p.problem.data.at(ModelParameter::density().name)},
         "on a static problem");
    note(study.needs.prepare_unloaded != nullptr,
         {&p.problem.data.at(ModelParameter::right_hand_side().name),
          &p.problem.point_loads, &p.problem.exact_solution,
          &p.boundary.edge_force, &p.boundary.edge_moment, &p.boundary.traction,
          &p.boundary.pressure, &p.output.points},
         "on modes");
    note(p.study.type == "contraction",
         {&p.solver.pre_steps, &p.solver.post_steps},
         "on a study, which takes Study/Smoothing steps");
    for (const auto &[name, value] : p.study.data)
      {
        std::vector<std::string> types;
        for (const auto &[type, other] : StudyRegistration::all())
          if (other.has_parameter(name))
            types.push_back(type);
        note(!study.has_parameter(name), {&value},
             ("unless Study/Type is " + join(types, " or ")).c_str());
      }
    note(job.solver.method != SolverMethod::fmg, {&p.solver.fmg_steps},
         "unless Solver/Method is fmg");
    note(job.backend == "p4est",
         {&p.solver.coarsest_level, &p.solver.hierarchy}, "on quadrilaterals");
    note(job.backend == hp_backend,
         {&p.solver.method, &p.solver.cycle, &p.solver.smoother,
          &p.solver.pre_steps, &p.solver.post_steps, &p.solver.damping,
          &p.solver.coarse_damping, &p.solver.hierarchy,
          &p.solver.coarsest_level, &p.solver.tolerance,
          &p.solver.max_iterations},
         "on high degrees, which have a direct solver; name a method of low "
         "degree in Discretization/Method to use it");
    note(job.backend == hp_backend && job.fixed_degree == 0,
         {&p.mesh.grading, &p.discretization.degree, &p.study.first_level},
         "when Problem/Accuracy chooses the mesh and the degree; name a "
         "method in Discretization/Method to use it");
    note(job.accuracy.has_value(), {&p.mesh.refinements},
         "when Problem/Accuracy is set");
  }
} // namespace CornerMG::internal
