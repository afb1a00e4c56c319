#include <cornermg/base/files.h>
#include <cornermg/base/text.h>

#include "abaqus_syntax.h"
#include "scanner.h"

namespace CornerMG::internal::Abaqus
{
  namespace
  {
    /** The greatest number of a node or an element, as in Abaqus. */
    constexpr double greatest_number = 999999999;

    /** Abaqus itself nests included files no deeper than five. */
    constexpr std::size_t deepest_inclusion = 10;

    /** Shorter beginnings of keywords are not taken as abbreviations. */
    constexpr std::size_t shortest_abbreviation = 3;

    std::string
    without(std::string text, const std::string_view characters)
    {
      text.erase(std::remove_if(text.begin(), text.end(),
                                [&](const char c) {
                                  return characters.find(c) !=
                                         std::string_view::npos;
                                }),
                 text.end());
      return text;
    }

    std::string
    normalized(const std::string &name)
    {
      return without(lower_case(name), " \t*");
    }

    /**
     * The one of @p names that @p word is, or else the only one that it begins.
     */
    std::optional<std::string>
    written_out(const std::string &word, const std::vector<std::string> &names)
    {
      std::vector<std::string> matches;
      for (const std::string &name : names)
        if (name == word)
          return name;
        else if (begins_with(name, word))
          matches.push_back(name);
      return matches.size() == 1 ? std::optional(matches[0]) : std::nullopt;
    }

    void
    split_fields(const std::string &text, Line &line)
    {
      bool        is_quoted = false;
      std::size_t first     = 0;
      for (std::size_t i = 0; i <= text.size(); ++i)
        if (i == text.size() || (text[i] == ',' && !is_quoted))
          {
            line.fields.push_back(trim(text.substr(first, i - first)));
            first = i + 1;
          }
        else if (text[i] == '"')
          is_quoted = !is_quoted;
      line.ends_in_comma = text.back() == ',';
      while (!line.fields.empty() && line.fields.back().empty())
        line.fields.pop_back();
    }

    /**
     * Whether a line goes on with the parameters of a keyword line that ends in
     * a comma. Some writers put that comma before data too.
     */
    bool
    holds_parameters(const std::string &text)
    {
      const std::vector<std::string> flags = {"generate", "internal",
                                              "unsorted", "shift",
                                              "pole",     "reflect",
                                              "twostep",  "allnodes",
                                              "tied"};
      return text[0] != '*' &&
             (text.find('=') != std::string::npos ||
              std::count(flags.begin(), flags.end(),
                         normalized(text.substr(0, text.find(',')))) > 0);
    }

    class Splitter
    {
    public:
      Splitter(const MeshFile &main, const std::vector<std::string> &keywords)
        : main(main)
        , keywords(keywords)
      {
      }

      void
      read(const MeshFile &file, const std::size_t depth)
      {
        input.n_bytes += file.bytes.size();
        const auto  name = depth == 0 ? nullptr :
                                        std::make_shared<const std::string>(
                                         quote(file.path.filename().string()));
        Scanner     in(decode_text(file.bytes));
        std::size_t number = 0;
        while (in.remaining() > 0)
          {
            std::string text = trim(in.line());
            Line        line{{}, false, name, ++number};
            if (text.empty() || begins_with(text, "**") ||
                (text[0] != '*' && !keeps_data))
              continue;
            while (text[0] == '*' && text.back() == ',' &&
                   holds_parameters(trim(in.rest_of_line())))
              {
                text += trim(in.line());
                ++number;
              }
            split_fields(text, line);
            if (text[0] == '*')
              add_keyword(line, file, depth);
            else
              input.blocks.back().data.push_back(std::move(line));
          }
      }

      Input input;

    private:
      void
      add_keyword(const Line       &line,
                  const MeshFile   &file,
                  const std::size_t depth)
      {
        Block block{line, normalized(line.fields[0]), {}, {}};
        for (std::size_t i = 1; i < line.fields.size(); ++i)
          if (const std::string &field = line.fields[i]; !field.empty())
            {
              const std::size_t equals =
                std::min(field.find('='), field.size());
              block.parameters[normalized(field.substr(0, equals))] =
                without(trim(field.substr(std::min(equals + 1, field.size()))),
                        "\"");
            }
        if (block.keyword.size() >= shortest_abbreviation)
          block.keyword =
            begins_with("include", block.keyword) ?
              "include" :
              written_out(block.keyword, keywords).value_or(block.keyword);

        std::string source;
        for (const char *const name : {"input", "inpu", "inp"})
          if (block.has(name))
            {
              source = block.required(name);
              block.parameters.erase(name);
            }
        if (block.keyword != "include")
          {
            keeps_data =
              std::count(keywords.begin(), keywords.end(), block.keyword) > 0;
            input.blocks.push_back(block);
          }
        if (block.keyword == "include" || (keeps_data && !source.empty()))
          include(block, source, file, depth + 1);
      }

      void
      include(const Block       &block,
              const std::string &source,
              const MeshFile    &file,
              const std::size_t  depth)
      {
        if (source.empty())
          block.error("*Include names no file. Add INPUT=file.");
        if (depth > deepest_inclusion)
          block.error("Files are included more than ", deepest_inclusion,
                      " deep. Check that ", quote(source),
                      " does not include itself.");
        std::filesystem::path path;
        try
          {
            // Abaqus runs in the directory of the main file.
            std::error_code error;
            path = exists(main.path.parent_path() / source, error) ?
                     main.locate(source) :
                     file.locate(source);
          }
        catch (const ExcInvalidInput &error)
          {
            block.error(block.fields[0], ": ", error.what());
          }
        read({read_file(path, "included file"), file.options, path}, depth);
      }

      const MeshFile                 &main;
      const std::vector<std::string> &keywords;
      bool                            keeps_data = false;
    };
  } // namespace

  std::string
  Line::text(const std::size_t i) const
  {
    if (i >= fields.size())
      return "";
    if (begins_with(fields[i], "<"))
      error(
        quote(fields[i]),
        " stands for a *Parameter, which is not supported. Use the .pes file "
        "that 'abaqus datacheck' writes, which has the values.");
    return without(fields[i], "\"");
  }

  double
  Line::real(const std::size_t i, const double otherwise) const
  {
    const std::string field = text(i);
    if (field.empty())
      return otherwise;
    std::optional<double> value = to_real(field);
    // Fortran may omit the letter of an exponent, as in 1.5-3.
    if (const std::size_t sign = field.find_first_of("+-", 1);
        !value && sign != std::string::npos)
      value = to_number(std::string(field).insert(sign, "e"));
    if (!value)
      error("Expected a number but found ", quote(field),
            ". Separate numbers by commas.");
    return *value;
  }

  long long
  Line::integer(const std::size_t              i,
                const std::optional<long long> otherwise) const
  {
    if (text(i).empty())
      {
        if (!otherwise)
          error("Field ", i + 1, " is missing. Give a whole number there.");
        return *otherwise;
      }
    const double value = real(i);
    if (!is_whole(value) || std::abs(value) > greatest_number)
      error("Expected a whole number of at most nine digits but found ",
            quote(fields[i]), ".");
    return static_cast<long long>(value);
  }

  Vec3
  Line::point(const std::size_t i) const
  {
    return {real(i), real(i + 1), real(i + 2)};
  }

  void
  Block::allow(const char *const known)
  {
    std::map<std::string, std::string> full;
    for (const auto &[name, given] : parameters)
      if (const auto match = written_out(name, split(known, '|')))
        full[*match] = given;
      else
        unsupported("the parameter " + quote(name));
    parameters = std::move(full);
  }

  bool
  Block::has(const std::string &parameter) const
  {
    return parameters.count(parameter) > 0;
  }

  std::string
  Block::value(const std::string &parameter) const
  {
    return has(parameter) ?
             Line{{parameters.at(parameter)}, false, file, number}.text(0) :
             "";
  }

  std::string
  Block::choice(const std::string &parameter) const
  {
    return normalized(value(parameter));
  }

  std::string
  Block::required(const std::string &parameter) const
  {
    if (value(parameter).empty())
      error(fields[0], " needs a value for its parameter ", quote(parameter),
            ". Add one.");
    return value(parameter);
  }

  Line
  Block::as_line(const std::string &parameter) const
  {
    return {{required(parameter)}, false, file, number};
  }

  void
  Block::unsupported(const std::string &what) const
  {
    error(fields[0], what.empty() ? "" : " with " + what,
          " is not supported. Write the mesh as plain *Node and *Element "
          "lines, as Abaqus/CAE does after importing the file.");
  }

  Input
  read_input(const MeshFile &file, const std::vector<std::string> &keywords)
  {
    Splitter splitter(file, keywords);
    splitter.read(file, 0);
    return std::move(splitter.input);
  }
} // namespace CornerMG::internal::Abaqus
