#include <cornermg/base/exceptions.h>
#include <cornermg/base/files.h>
#include <cornermg/base/text.h>

#include <algorithm>

#include "app/statements.h"

namespace CornerMG::internal
{
  namespace
  {
    bool
    ends_in_backslash(const std::string &text)
    {
      return !text.empty() && text.back() == '\\';
    }

    /** A line without its comment; `\#` stands for the character itself. */
    std::string
    without_comment(const std::string &line)
    {
      std::string text;
      for (std::size_t i = 0; i < line.size() && line[i] != '#'; ++i)
        text += line[i] == '\\' && line[i + 1] == '#' ? line[++i] : line[i];
      return trim(text);
    }

    /**
     * A backslash at the end of a line joins the next to it, in a comment too.
     */
    std::vector<Statement>
    join_lines(const std::string        &text,
               const std::string        &name,
               std::vector<std::string> &notices)
    {
      std::istringstream lines(text);
      std::string        line;
      unsigned int       number  = 0;
      const auto         advance = [&]() {
        const bool found = static_cast<bool>(std::getline(lines, line));
        line             = found ? trim(line) : "";
        ++number;
        return found;
      };

      std::vector<Statement> statements;
      while (advance())
        {
          Statement   statement{"", concatenate(name, ", line ", number)};
          std::string piece = without_comment(line);
          for (; ends_in_backslash(piece); piece = without_comment(line))
            {
              statement.text += piece.substr(0, piece.size() - 1);
              advance();
            }
          statement.text = trim(statement.text + piece);
          if (!statement.text.empty())
            statements.push_back(std::move(statement));

          while (ends_in_backslash(line))
            {
              // The backslash of `# in C:\data\` is hardly meant to join lines.
              const bool stands_alone =
                line.size() == 1 ||
                line.find_last_of(" \t#") == line.size() - 2;
              const std::string origin = concatenate(name, ", line ", number);
              advance();
              const std::string hidden = without_comment(line);
              if (hidden.empty())
                continue;
              const std::string keyword = split_keyword(hidden).first;
              require(
                stands_alone ||
                  (keyword != "set" && keyword != "end" &&
                   keyword != "subsection" && keyword != "include"),
                origin,
                ": The comment ends in a backslash, so deal.II would skip "
                "the next line, ",
                quote(hidden),
                ". Remove the backslash to use that line, or put a # "
                "before the line to skip it.");
              notices.push_back(
                concatenate(origin,
                            ": The comment ends in a backslash, so as in "
                            "deal.II the next line, ",
                            quote(hidden),
                            ", is part of the comment. Remove the backslash to "
                            "use that line."));
            }
        }
      return statements;
    }


    /** Puts the statements of included files in their places. */
    class Includer
    {
    public:
      Includer(std::vector<Statement> &list, std::vector<std::string> &notices)
        : list(list)
        , notices(notices)
      {
      }

      void
      read(const std::string &text, const std::string &name)
      {
        open_files.emplace_back(name);
        for (const Statement &statement : join_lines(text, name, notices))
          if (const auto [keyword, rest] = split_keyword(statement.text);
              keyword == "include")
            {
              const std::filesystem::path path =
                find_included(rest, statement.origin);
              read(decode_text(read_file(path, "included file")),
                   path.string());
            }
          else
            list.push_back(statement);
        open_files.pop_back();
      }

    private:
      /**
       * Beside the including file, or else where deal.II looks: in the working
       * directory.
       */
      std::filesystem::path
      find_included(const std::string &name, const std::string &origin)
      {
        namespace fs = std::filesystem;

        // Files that each include the next one twice would take for ever.
        constexpr unsigned int most_inclusions = 1000;
        require(++n_inclusions <= most_inclusions, origin, ": More than ",
                most_inclusions, " files are included. Merge them.");
        require(!name.empty(), origin, ": Name a file after 'include'.");

        std::error_code       error;
        const fs::path        beside   = open_files.back().parent_path() / name;
        bool                  is_cycle = false;
        std::vector<fs::path> found;
        for (const fs::path &path : {beside, fs::path(name)})
          if (std::any_of(open_files.begin(), open_files.end(),
                          [&](const fs::path &open) {
                            return fs::equivalent(open, path, error);
                          }))
            is_cycle = true;
          else if (fs::exists(path, error) && !fs::is_directory(path, error))
            found.push_back(path);
        require(
          !found.empty() || !is_cycle, origin, ": The file ", quote(name),
          " includes itself, directly or through others. Remove the cycle.");
        require(!found.empty(), origin, ": The included file ", quote(name),
                " does not exist, beside the including file or in the working "
                "directory. Check its name and directory.");
        if (found.front() != found.back() &&
            !fs::equivalent(found.front(), found.back(), error))
          notices.push_back(concatenate(
            origin, ": The included file is ", quote(beside.string()),
            ". deal.II would take the other ", quote(name),
            ", in the working directory. For that one, give its full path."));
        return found.front();
      }

      std::vector<Statement>            &list;
      std::vector<std::string>          &notices;
      std::vector<std::filesystem::path> open_files;
      unsigned int                       n_inclusions = 0;
    };
  } // namespace

  std::pair<std::string, std::string>
  split_keyword(const std::string &line)
  {
    const std::size_t gap = std::min(line.find_first_of(" \t"), line.size());
    return {lower_case(line.substr(0, gap)), trim(line.substr(gap))};
  }


  std::vector<Statement>
  list_statements(const std::string        &text,
                  const std::string        &name,
                  std::vector<std::string> &notices)
  {
    std::vector<Statement> statements;
    Includer(statements, notices).read(text, name);
    return statements;
  }
} // namespace CornerMG::internal
