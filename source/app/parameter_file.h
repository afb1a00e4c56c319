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

  /** The parameters that exist, each as its section and its name. */
  using ParameterNames = std::vector<std::pair<std::string, std::string>>;

  /**
   * The assignments in a file of one of ParameterHandler's three formats, in
   * any encoding. The list may end with the first name that is not among
   * @p names. Where the file may not mean what its writer thinks, that is added
   * to @p notices.
   */
  std::vector<Assignment>
  list_assignments(std::string_view          bytes,
                   const std::string        &name,
                   const ParameterNames     &names,
                   std::vector<std::string> *notices = nullptr);
} // namespace CornerMG::internal

#endif
