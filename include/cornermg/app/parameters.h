#ifndef cornermg_app_parameters_h
#define cornermg_app_parameters_h

#include <cornermg/base/exceptions.h>

#include <filesystem>
#include <memory>

namespace CornerMG
{
  namespace internal
  {
    struct Entries;
  }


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

    /**
     * Set an entry such as `Mesh/Refinements`. @p origin goes into messages.
     */
    void
    set(const std::string &path,
        const std::string &value,
        const std::string &origin = "--set");

    /**
     * The current values with their descriptions, as `prm`, `json`, `xml` or
     * `markdown`.
     */
    std::string
    print(const std::string &format = "prm") const;

    /** For the driver. */
    const internal::Entries &
    entries() const
    {
      return *values;
    }

  private:
    std::unique_ptr<internal::Entries> values;
  };
} // namespace CornerMG

#endif
