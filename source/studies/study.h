#ifndef cornermg_studies_study_h
#define cornermg_studies_study_h

#include <cornermg/output/results.h>

#include "output/files.h"
#include "studies/job.h"

namespace CornerMG::internal
{
  /** What a study works with, and where it reports. */
  struct Run
  {
    /** Add a notice to the results and the log, unless it is empty or known. */
    void
    note(const std::string &notice);

    /**
     * Log the tables of the results, and then @p notices with those that the
     * results and the files of the last level call for.
     */
    void
    summarize(std::vector<std::string> notices, unsigned int level);

    /** Whether a level fits into memory. */
    bool
    fits(unsigned int level) const;

    Job         &job;
    Communicator communicator;

    /** The bytes that each rank may take. */
    double free_memory;

    /** Whether the log is a terminal, on which a line can be written over. */
    bool show_progress;

    std::ostream              &log;
    Results                    results = {};
    std::optional<OutputFiles> output  = {};
  };

  /**
   * What a run does with its job. It drives a back end, and knows no equation.
   */
  class Study
  {
  public:
    virtual ~Study() = default;

    /**
     * Fill in the results, and write the output after each step. Collective.
     */
    virtual void
    perform(Run &run) = 0;
  };

  /** A value of `Study/Type`. Define one as a static object. */
  struct StudyRegistration
  {
    /** An entry of the subsection `Study`, which studies may share. */
    struct Parameter
    {
      std::string name;
      std::string default_value;
      std::string description;
    };

    /**
     * Calls its second argument with the text of a parameter; errors get its
     * place.
     */
    using Reader =
      std::function<void(const std::string &,
                         const std::function<void(const std::string &)> &)>;

    /** It may change the job's solver, and rule out back ends. */
    using Factory =
      std::function<std::unique_ptr<Study>(Job &, const Reader &)>;

    /** What the job is to be like. */
    struct Needs
    {
      /** Whether it may have the back end `hp`. */
      bool takes_high_degree;

      /** If given, the problem loses its loads, and then goes through this. */
      std::function<void(Problem &)> prepare_unloaded = {};

      bool uses_density = false;
    };

    StudyRegistration(std::string            name,
                      std::string            description,
                      std::vector<Parameter> parameters,
                      Needs                  needs,
                      Factory                factory);

    bool
    has_parameter(const std::string &name) const;

    /** All studies, by name. */
    static const std::map<std::string, StudyRegistration> &
    all();

    std::string            description;
    std::vector<Parameter> parameters;
    Needs                  needs;
    Factory                factory;
  };
} // namespace CornerMG::internal

#endif
