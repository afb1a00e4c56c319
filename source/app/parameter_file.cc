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

    /** A line without its comment; `\#` stands for the character itself. */
    std::string
    without_comment(const std::string &line)
    {
      std::string text;
      for (std::size_t i = 0; i < line.size() && line[i] != '#'; ++i)
        text += line[i] == '\\' && line[i + 1] == '#' ? line[++i] : line[i];
      return trim(text);
    }

    void
    read_prm(const std::string        &text,
             const std::string        &name,
             const unsigned int        depth,
             std::vector<std::string> &sections,
             std::vector<Assignment>  &list)
    {
      const std::size_t  n_open = sections.size();
      std::istringstream lines(text);
      unsigned int       number = 0;
      for (std::string line; std::getline(lines, line);)
        {
          const std::string origin = concatenate(name, ", line ", ++number);
          line                     = without_comment(line);
          for (std::string next; !line.empty() && line.back() == '\\' &&
                                 std::getline(lines, next);
               ++number)
            line.replace(line.size() - 1, 1, without_comment(next));
          const std::size_t gap =
            std::min(line.find_first_of(" \t"), line.size());
          const std::string keyword = lower_case(line.substr(0, gap));
          const std::string rest    = trim(line.substr(gap));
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
          else if (keyword == "include")
            {
              require(depth < 4 && list.size() < 10000, origin,
                      ": Files include each other more than 4 deep. Remove the "
                      "cycle.");
              const std::filesystem::path path =
                std::filesystem::path(name).parent_path() / rest;
              read_prm(decode_text(read_file(path, "included file")),
                       path.string(), depth + 1, sections, list);
            }
          else
            require(
              line.empty(), origin, ": Cannot read ", quote(line),
              ". A line starts with 'set', 'subsection', 'end' or 'include'.");
        }
      require(sections.size() == n_open, name, ": The subsection '",
              join(sections, "/"), "' has no 'end'. Add it.");
    }

    /** ParameterHandler writes a space in a name as `_20`, and a hyphen as
     * `_2d`. */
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
  list_assignments(const std::string_view bytes, const std::string &name)
  {
    const std::string text  = decode_text(bytes);
    const std::string start = trim(text).substr(0, 1);
    require(start != "$", name,
            " is a mesh, not a parameter file. Name it in Mesh/Domain.");
    std::vector<Assignment>  list;
    std::vector<std::string> sections;
    if (start == "{" || start == "<")
      read_tree(text, name, list);
    else
      read_prm(text, name, 0, sections, list);
    return list;
  }
} // namespace CornerMG::internal
