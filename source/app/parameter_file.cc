#include <cornermg/base/exceptions.h>
#include <cornermg/base/files.h>
#include <cornermg/base/text.h>

#include <boost/property_tree/json_parser.hpp>
#include <boost/property_tree/xml_parser.hpp>

#include "app/parameter_file.h"

namespace CornerMG::internal
{
  namespace
  {
    namespace tree = boost::property_tree;

    std::string
    single_spaced(std::string text)
    {
      std::replace(text.begin(), text.end(), '\t', ' ');
      return join(split(text, ' '), " ");
    }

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

    /** The first word in lower case, and the rest. */
    std::pair<std::string, std::string>
    split_keyword(const std::string &line)
    {
      const std::size_t gap = std::min(line.find_first_of(" \t"), line.size());
      return {lower_case(line.substr(0, gap)), trim(line.substr(gap))};
    }

    struct Statement
    {
      std::string text;
      std::string origin;
    };

    /**
     * A backslash at the end of a line joins the next to it, in a comment too.
     */
    std::vector<Statement>
    list_statements(const std::string        &text,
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

    /** Reads a .prm file and those that it includes. */
    class PrmReader
    {
    public:
      PrmReader(std::vector<Assignment>  &list,
                std::vector<std::string> &notices)
        : list(list)
        , notices(notices)
      {
      }

      void
      read(const std::string &text, const std::string &name)
      {
        const std::size_t n_open = sections.size();
        open_files.emplace_back(name);
        for (const auto &[line, origin] : list_statements(text, name, notices))
          {
            const auto [keyword, rest] = split_keyword(line);
            if (keyword == "set")
              {
                const std::size_t equals = rest.find('=');
                require(equals != std::string::npos && equals > 0, origin,
                        ": Write an entry as 'set Name = value'.");
                list.push_back({join(sections, "/"),
                                single_spaced(rest.substr(0, equals)),
                                trim(rest.substr(equals + 1)), origin});
              }
            else if (keyword == "subsection")
              {
                require(sections.empty(), origin, ": The subsection '",
                        join(sections, "/"),
                        "' is still open. Close it with 'end'.");
                sections.push_back(single_spaced(rest));
                list.push_back({sections.back(), "", "", origin});
              }
            else if (keyword == "end" && rest.empty())
              {
                require(sections.size() > n_open, origin,
                        ": This 'end' closes no subsection. Remove it.");
                sections.pop_back();
              }
            else
              {
                require(keyword == "include", origin, ": Cannot read ",
                        quote(line),
                        ". A line starts with 'set', 'subsection', 'end' or "
                        "'include'.");
                const std::filesystem::path path = find_included(rest, origin);
                read(decode_text(read_file(path, "included file")),
                     path.string());
              }
          }
        require(sections.size() == n_open, name, ": The subsection '",
                join(sections, "/"), "' has no 'end'. Add it.");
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

      std::vector<Assignment>           &list;
      std::vector<std::string>          &notices;
      std::vector<std::string>           sections;
      std::vector<std::filesystem::path> open_files;
      unsigned int                       n_inclusions = 0;
    };

    /**
     * ParameterHandler writes a space in a name as `_20`, and a hyphen as
     * `_2d`.
     */
    std::string
    demangle(std::string name)
    {
      for (const auto &[code, letter] :
           {std::pair("_20", " "), std::pair("_2d", "-")})
        for (std::size_t at = name.find(code); at != std::string::npos;
             at             = name.find(code))
          name.replace(at, 3, letter);
      return single_spaced(name);
    }

    void
    read_tree(const std::string       &text,
              const std::string       &name,
              std::vector<Assignment> &list)
    {
      const bool is_json = trim(text)[0] == '{';
      require(std::count_if(text.begin(), text.end(),
                            [](const char c) {
                              return c == '<' || c == '{' || c == '[';
                            }) < 2000,
              name,
              ": The file has more than 2000 elements, far more than there are "
              "parameters.");
      tree::ptree        root;
      std::istringstream stream(text);
      try
        {
          if (is_json)
            tree::read_json(stream, root);
          else
            tree::read_xml(stream, root, tree::xml_parser::no_comments);
        }
      catch (const tree::file_parser_error &error)
        {
          fail(name, ", line ", error.line(), ": This is not valid ",
               is_json ? "JSON: " : "XML: ", error.message(), ".");
        }
      require(
        is_json || root.count("ParameterHandler") == 1, name,
        ": An XML parameter file has one root element, <ParameterHandler>.");

      std::size_t position  = 0;
      const auto  origin_of = [&](const std::string &key) {
        if (const std::size_t found =
              text.find((is_json ? '"' : '<') + key, position);
            found != std::string::npos)
          position = found + 1;
        return concatenate(name, ", line ",
                            1 + std::count(text.data(), text.data() + position,
                                           '\n'));
      };
      for (const auto &[section, entries] :
           is_json ? root : root.get_child("ParameterHandler"))
        {
          if (section == "<xmlattr>")
            continue;
          list.push_back({entries.empty() && !trim(entries.data()).empty() ?
                            "" :
                            demangle(section),
                          "", "", origin_of(section)});
          if (list.back().section.empty())
            list.back().name = demangle(section);
          for (const auto &[key, entry] : entries)
            {
              const std::string origin = origin_of(key);
              require(!key.empty() &&
                        (entry.empty() || entry.count("value") == 1) &&
                        entry.data() != "null",
                      origin, ": The value of ", quote(demangle(key)),
                      " must be a single string or number.");
              list.push_back(
                {demangle(section), demangle(key),
                 trim(entry.empty() ? entry.data() :
                                      entry.get_child("value").data()),
                 origin});
            }
        }
    }
  } // namespace

  std::vector<Assignment>
  list_assignments(const std::string_view          bytes,
                   const std::string              &name,
                   std::vector<std::string> *const notices)
  {
    const std::string text  = decode_text(bytes);
    const std::string start = trim(text).substr(0, 1);
    require(start != "$", name,
            " is a mesh, not a parameter file. Name it in Mesh/Domain.");
    std::vector<Assignment>  list;
    std::vector<std::string> remarks;
    if (start == "{" || start == "<")
      read_tree(text, name, list);
    else
      PrmReader(list, remarks).read(text, name);
    if (std::all_of(list.begin(), list.end(), [](const Assignment &assignment) {
          return assignment.name.empty();
        }))
      remarks.push_back(
        name + " is empty: it sets no parameter. Whatever is not set otherwise "
               "has its default, which is Poisson's equation on the L-shape.");
    if (notices != nullptr)
      notices->insert(notices->end(), remarks.begin(), remarks.end());
    return list;
  }
} // namespace CornerMG::internal
