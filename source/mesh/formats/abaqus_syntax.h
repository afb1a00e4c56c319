#ifndef cornermg_mesh_formats_abaqus_syntax_h
#define cornermg_mesh_formats_abaqus_syntax_h

#include <cornermg/base/exceptions.h>

#include <memory>

#include "mesh/vec3.h"
#include "readers.h"

/* The syntax of Abaqus's input: keyword lines, each followed by data lines. */
namespace CornerMG::internal::Abaqus
{
  using Space::Vec3;

  /** A line of an input file, as the fields between its commas. */
  struct Line
  {
    /** Trimmed, and without the empty ones at the end. */
    std::vector<std::string> fields;

    bool ends_in_comma = false;

    /**
     * The name of its file if that is an included one, and its number there.
     */
    std::shared_ptr<const std::string> file;
    std::size_t                        number = 0;

    /** Field @p i without quotation marks; empty if there is none. */
    std::string
    text(std::size_t i) const;

    /** Field @p i, or @p otherwise if it is omitted. */
    double
    real(std::size_t i, double otherwise = 0) const;

    /** Field @p i, which must be there unless @p otherwise is given. */
    long long
    integer(std::size_t i, std::optional<long long> otherwise = {}) const;

    /** The three fields from @p i on. */
    Vec3
    point(std::size_t i) const;

    /** Throw with the place of the line in front of the message. */
    template <typename... Parts>
    [[noreturn]] void
    error(const Parts &...parts) const
    {
      fail("Line ", number, file ? " of " + *file : "", ": ", parts...);
    }
  };

  /** A keyword line and its data lines. */
  struct Block : Line
  {
    /** In lower case, without the star and without blanks. */
    std::string keyword;

    /** The values of the parameters, by names of the form of #keyword. */
    std::map<std::string, std::string> parameters;

    std::vector<Line> data;

    /**
     * Write out abbreviated parameters, and refuse any but those between the
     * bars of @p known, since it might change the geometry.
     */
    void
    allow(const char *known);

    bool
    has(const std::string &parameter) const;

    /** The value of a parameter; empty if it is not given. */
    std::string
    value(const std::string &parameter) const;

    /** The value of a parameter that is a choice, in the form of #keyword. */
    std::string
    choice(const std::string &parameter) const;

    /** The value of a parameter that must be given. */
    std::string
    required(const std::string &parameter) const;

    /** A line whose one field is required(), to read it as a number. */
    Line
    as_line(const std::string &parameter) const;

    /** Refuse @p what, a variant of this keyword. */
    [[noreturn]] void
    unsupported(const std::string &what) const;
  };

  /** A file as blocks. */
  struct Input
  {
    std::vector<Block> blocks;

    /** The size of the file with all that it includes. */
    std::size_t n_bytes = 0;
  };

  /**
   * Split a file into blocks, following *Include and the parameter INPUT. The
   * data lines are kept only for the @p keywords, whose abbreviations are
   * written out.
   */
  Input
  read_input(const MeshFile &file, const std::vector<std::string> &keywords);
} // namespace CornerMG::internal::Abaqus

#endif
