#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/base/text.h>
#include <cornermg/multigrid/contraction.h>
#include <cornermg/output/tables.h>

#include "base/values.h"
#include "studies/study.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * The contraction numbers of the cycle, by level and by smoothing steps.
     */
    class ContractionStudy : public Study
    {
    public:
      ContractionStudy(Job &job, const StudyRegistration::Reader &read)
      {
        read("Smoothing steps", [&](std::string text) {
          std::replace(text.begin(), text.end(), ';', ',');
          for (const std::string &item : split(text, ','))
            smoothing_steps.push_back(parse_count(item, 1, 1000));
          require(!smoothing_steps.empty(),
                  "The list is empty. Give counts, as in 1, 2, 4.");
          require(!job.accuracy && !job.discretization->is_singular(),
                  "Contraction numbers need a Dirichlet edge and no "
                  "Problem/Accuracy.");
        });
        job.solver.method   = SolverMethod::multigrid;
        job.against_lattice = "contraction numbers need dealii::Multigrid";
        job.against_quadrilaterals = "contraction numbers are for triangles";
      }

      void
      perform(Run &run) override
      {
        const Job        &job = run.job;
        AssembledBackend  backend(job.discretization, job.solver,
                                  run.communicator);
        MultigridSettings settings = job.solver.multigrid;
        for (unsigned int level = job.first_level; level <= job.last_level;
             ++level)
          {
            if (settings.solves_exactly(
                  level, job.discretization->problem().mesh.triangles.size()
                           << (2 * level)) &&
                level < job.last_level)
              continue;
            backend.refine_to(level);
            for (const unsigned int steps : smoothing_steps)
              {
                if (run.show_progress)
                  run.log << "  level " << level << ", " << steps
                          << " steps\033[K\r" << std::flush;
                settings.pre_steps = settings.post_steps = steps;
                run.results.contraction_numbers.push_back(
                  {level, steps,
                   contraction_number(backend.hierarchy(), settings)});
              }
            if (level == job.last_level)
              run.results.status = "solved";
            run.output->write(run.results);
          }
        run.log << (run.show_progress ? "\033[K" : "")
                << contraction_table(run.results).to_text();
      }

    private:
      std::vector<unsigned int> smoothing_steps;
    };

    const StudyRegistration
      registration("contraction",
                   "tabulate the energy norm of the cycle's error operator.",
                   {{"Smoothing steps", "1, 2, 4",
                     "For `contraction`: the numbers of steps before and after "
                     "the coarse correction."}},
                   {false},
                   [](Job &job, const StudyRegistration::Reader &read) {
                     return std::make_unique<ContractionStudy>(job, read);
                   });
  } // namespace
} // namespace CornerMG::internal
