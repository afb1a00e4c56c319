#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>

#include <deal.II/base/parameter_handler.h>

#include <boost/property_tree/json_parser.hpp>
#include <boost/property_tree/xml_parser.hpp>

#include "app/parameter_file.h"
#include "app/statements.h"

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

    /**
     * ParameterHandler takes these for a comment, a loop and a continuation,
     * and has no way to escape them. So they pass it as the first, followed by
     * their number.
     */
    constexpr std::string_view masked_letters = "\x01#{\\";

    std::string
    masked(const std::string &text)
    {
      std::string result;
      for (const char letter : text)
        if (const std::size_t k = masked_letters.find(letter);
            k != std::string::npos)
          result += masked_letters[0] + std::to_string(k);
        else
          result += letter;
      return result;
    }

    std::string
    unmasked(const std::string &text)
    {
      std::string result;
      for (std::size_t i = 0; i < text.size(); ++i)
        result += text[i] == masked_letters[0] ?
                    masked_letters[text[++i] - '0'] :
                    text[i];
      return result;
    }

    /** A statement in the one spelling that ParameterHandler takes. */
    std::string
    normalized(const Statement &statement)
    {
      const auto [keyword, rest] = split_keyword(statement.text);
      const std::size_t equals   = std::min(rest.find('='), rest.size());
      return masked(concatenate(keyword, ' ',
                                single_spaced(rest.substr(0, equals)),
                                rest.substr(equals)));
    }

    /**
     * Throw for the statement at which ParameterHandler has stopped, or return
     * the unknown name in it.
     */
    Assignment
    explain(const std::vector<Statement> &statements, const std::size_t faulty)
    {
      std::string section;
      for (std::size_t k = 0; k < faulty; ++k)
        if (const auto [keyword, rest] = split_keyword(statements[k].text);
            keyword != "set")
          section = single_spaced(rest);
      require(faulty < statements.size(), statements.back().origin,
              ": The subsection '", section, "' has no 'end'. Add it.");
      const auto &[line, origin] = statements[faulty];
      const auto [keyword, rest] = split_keyword(line);
      if (keyword == "subsection")
        {
          require(section.empty(), origin, ": The subsection '", section,
                  "' is still open. Close it with 'end'.");
          return {single_spaced(rest), "", "", origin};
        }
      require(lower_case(line) != "end", origin,
              ": This 'end' closes no subsection. Remove it.");
      require(keyword == "set", origin, ": Cannot read ", quote(line),
              ". A line starts with 'set', 'subsection', 'end' or 'include'.");
      const std::size_t equals = rest.find('=');
      require(equals != std::string::npos && equals > 0, origin,
              ": Write an entry as 'set Name = value'.");
      return {section, single_spaced(rest.substr(0, equals)), "", origin};
    }

    /** Let a ParameterHandler that accepts any values parse the statements. */
    void
    read_statements(const std::vector<Statement> &statements,
                    const ParameterNames         &names,
                    std::vector<Assignment>      &list)
    {
      std::string                 text;
      std::vector<std::streamoff> ends;
      for (const Statement &statement : statements)
        ends.push_back(static_cast<std::streamoff>(
          (text += normalized(statement) + '\n').size()));
      std::istringstream input(text);
      // The handler reads line by line, so the stream tells where it is.
      const auto current = [&]() -> std::size_t {
        return std::find(ends.begin(), ends.end(), input.tellg()) -
               ends.begin();
      };
      dealii::ParameterHandler handler;
      for (const auto &path : names)
        {
          handler.enter_subsection(path.first);
          handler.declare_entry(path.second, "");
          handler.add_action(path.second, [&, path](const std::string &value) {
            if (const std::size_t k = current(); k < statements.size())
              list.push_back({path.first, path.second, unmasked(value),
                              statements[k].origin});
          });
          handler.leave_subsection();
        }
      try
        {
          handler.parse_input(input);
        }
      catch (const dealii::ExceptionBase &)
        {
          const Assignment unknown = explain(statements, current());
          require(std::count(names.begin(), names.end(),
                             std::pair(unknown.section, unknown.name)) == 0,
                  unknown.origin,
                  ": This entry is in a subsection that does not exist. Check "
                  "the lines with 'subsection' and 'end'.");
          list.push_back(unknown);
        }
    }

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

    /**
     * ParameterHandler's readers for these two formats tell no line, and differ
     * between versions.
     */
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
                   const ParameterNames           &names,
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
      read_statements(list_statements(text, name, remarks), names, list);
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
