#ifndef cornermg_app_statements_h
#define cornermg_app_statements_h

#include <string>
#include <vector>

namespace CornerMG::internal
{
  /** A line of a .prm file with its continuations, and without its comment. */
  struct Statement
  {
    std::string text;

    /** The file and the line. */
    std::string origin;
  };

  /** The first word of a statement in lower case, and the rest. */
  std::pair<std::string, std::string>
  split_keyword(const std::string &line);

  /**
   * The statements of a .prm file, with those of the files that it includes.
   * Where the file may not mean what its writer thinks, that is added to
   * @p notices.
   */
  std::vector<Statement>
  list_statements(const std::string        &text,
                  const std::string        &name,
                  std::vector<std::string> &notices);
} // namespace CornerMG::internal

#endif
