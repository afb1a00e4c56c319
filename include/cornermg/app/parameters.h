#ifndef cornermg_app_parameters_h
#define cornermg_app_parameters_h

#include <cornermg/base/exceptions.h>

#include <filesystem>
#include <memory>
#include <vector>

namespace CornerMG
{
  /**
   * The contents of a parameter file, declared to a `dealii::ParameterHandler`.
   * docs/parameters.md describes each entry.
   */
  class Parameters
  {
  public:
    /** All defaults. */
    Parameters();

    ~Parameters();

    Parameters(const Parameters &) = delete;

    Parameters &
    operator=(const Parameters &) = delete;

    /** Read a file in the format .prm, JSON or XML, as its content shows. */
    void
    read(const std::filesystem::path &path);

    /** Like read(), for the bytes of a file; @p name goes into messages. */
    void
    parse(std::string_view content, const std::string &name = "parameters");

    /** Set an entry such as `Mesh/Refinements`. @p origin goes into messages.
     */
    void
    set(const std::string &path,
        const std::string &value,
        const std::string &origin = "--set");

    /** The current values with their descriptions, as `prm`, `json`, `xml` or
     * `markdown`. */
    std::string
    print(const std::string &format = "prm") const;

    /** Whether the entry behind a member differs from its default. */
    bool
    is_changed(const void *member) const;

    /** Call @p use; an error of input that it throws gets the place where @p
     * member was set. */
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

    struct
    {
      std::string  domain = "L-shape";
      std::string  polygon;
      std::string  cracks;
      unsigned int refinements = 8;
      std::string  grading     = "auto";
    } mesh;

    struct
    {
      std::string equation          = "poisson";
      std::string right_hand_side   = "1";
      std::string coefficient       = "1";
      std::string flexural_rigidity = "1";
      std::string young_modulus;
      std::string thickness;
      double      poisson_ratio = 0.3;
      std::string point_loads;
      std::string point_supports;
      std::string exact_solution;
      std::string accuracy;
    } problem;

    struct
    {
      std::string parts;
      std::string dirichlet;
      std::string neumann;
      std::string clamped;
      std::string simply_supported;
      std::string free;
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
      std::string  type            = "solve";
      unsigned int first_level     = 0;
      std::string  smoothing_steps = "1, 2, 4";
    } study;

    struct
    {
      std::string  directory = "output";
      std::string  points;
      bool         write_solution = true;
      unsigned int max_cells      = 500000;
    } output;

  private:
    struct Declarations;

    /** The origin and the path of an entry, for the start of a message. */
    std::string
    place_of(const void *member) const;

    std::unique_ptr<Declarations> declarations;
  };
} // namespace CornerMG

#endif
