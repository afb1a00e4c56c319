#ifndef cornermg_app_parameter_file_h
#define cornermg_app_parameter_file_h

#include <filesystem>
#include <string>
#include <vector>

namespace CornerMG::internal
{
  /**
   * One value of a parameter file; without a name, the opening of a section.
   */
  struct Assignment
  {
    std::string section;
    std::string name;
    std::string value;

    /** The file and the line. */
    std::string origin;
  };

  /**
   * The assignments in a file of one of ParameterHandler's three formats. Its
   * own readers take neither a byte-order mark nor choices in another case, and
   * do not tell on which line a value stood. Where the file may not mean what
   * its writer thinks, that is added to @p notices.
   */
  std::vector<Assignment>
  list_assignments(std::string_view          bytes,
                   const std::string        &name,
                   std::vector<std::string> *notices = nullptr);
} // namespace CornerMG::internal

#endif
