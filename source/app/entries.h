#ifndef cornermg_app_entries_h
#define cornermg_app_entries_h

#include <cornermg/base/exceptions.h>
#include <cornermg/corners/edge_condition.h>

#include <filesystem>
#include <map>
#include <memory>
#include <vector>

namespace CornerMG::internal
{
  struct Declarations;

  /** The values behind a Parameters object. */
  struct Entries
  {
    Entries();

    ~Entries();

    /** The origin and the path of an entry, for the start of a message. */
    std::string
    place_of(const void *member) const;

    /** Whether a file or an argument has set the entry behind a member. */
    bool
    is_set(const void *member) const;

    /** Whether the entry behind a member differs from its default. */
    bool
    is_changed(const void *member) const;

    /**
     * Call @p use; an error of input that it throws gets the place where
     * @p member was set.
     */
    template <typename Member, typename Use>
    auto
    interpret(const Member &member, const Use &use) const
    {
      try
        {
          return use(member);
        }
      catch (const ExcInvalidInput &error)
        {
          internal::fail(place_of(&member), error.what());
        }
    }

    /** The file that was read last. */
    std::filesystem::path file;

    /** What the user should know about the way the files were read. */
    std::vector<std::string> notices;

    struct
    {
      std::string  domain = "L-shape";
      std::string  polygon;
      std::string  curves;
      std::string  tag_array;
      std::string  merge_nodes = "auto";
      std::string  cracks;
      unsigned int refinements = 8;
      std::string  grading     = "auto";
    } mesh;

    struct
    {
      std::string equation = "poisson";

      /** The parameters of all models, by name. */
      std::map<std::string, std::string> data;

      std::string point_loads;
      std::string point_supports;
      std::string exact_solution;
      std::string accuracy;
    } problem;

    struct
    {
      std::string                          parts;
      std::map<EdgeCondition, std::string> conditions;
      std::string                          edge_force;
      std::string                          edge_moment;
      std::string                          displacement;
      std::string                          traction;
      std::string                          pressure;
      std::string                          symmetry;
    } boundary;

    struct
    {
      std::string  method  = "auto";
      unsigned int degree  = 1;
      std::string  penalty = "auto";
    } discretization;

    struct
    {
      std::string  backend        = "auto";
      std::string  method         = "cg";
      std::string  cycle          = "auto";
      std::string  smoother       = "auto";
      std::string  pre_steps      = "auto";
      std::string  post_steps     = "auto";
      std::string  damping        = "auto";
      std::string  coarse_damping = "auto";
      std::string  hierarchy      = "auto";
      std::string  coarsest_level = "auto";
      std::string  fmg_steps      = "auto";
      double       tolerance      = 1e-8;
      unsigned int max_iterations = 500;
      unsigned int threads        = 0;
    } solver;

    struct
    {
      std::string  type        = "solve";
      unsigned int first_level = 0;

      /** The parameters of all studies, by name. */
      std::map<std::string, std::string> data;
    } study;

    struct
    {
      std::string  directory = "output";
      std::string  points;
      bool         write_solution = true;
      unsigned int max_cells      = 500000;
    } output;

    /** Last, because it takes the defaults from the members above. */
    std::unique_ptr<Declarations> declarations;
  };
} // namespace CornerMG::internal

#endif
