#include <cornermg/base/text.h>

#include <set>

#include "readers.h"
#include "scanner.h"

namespace CornerMG::internal
{
  namespace
  {
    class AbaqusReader
    {
    public:
      explicit AbaqusReader(const std::string_view bytes)
        : in(decode_text(bytes))
      {
      }

      MeshDescription
      read()
      {
        while (!in.at_end())
          {
            const std::string line = trim(in.line());
            if (line.rfind("**", 0) == 0)
              continue;
            const std::vector<std::string> fields = split(line, ',');
            if (line[0] == '*')
              read_keyword(fields);
            else if (keyword == "*node")
              read_node(fields);
            else if (keyword == "*element")
              read_element(fields);
            else if (keyword == "*elset")
              read_set(fields);
            else if (keyword == "*surface")
              read_surface(fields);
          }
        for (const auto &[name, members] : sets)
          for (const std::size_t member : members)
            add_to_group(mesh.elements[member], name);
        return std::move(mesh);
      }

    private:
      double
      real(const std::string &field) const
      {
        const std::optional<double> value = to_number(field);
        if (!value)
          in.error("Expected a number but found ", quote(field),
                   ". Separate numbers by commas.");
        return *value;
      }

      long long
      integer(const std::string &field) const
      {
        const double value = real(field);
        if (value != std::floor(value) || std::abs(value) > 1e15)
          in.error("Expected a whole number but found ", quote(field), ".");
        return static_cast<long long>(value);
      }

      void
      add_to_group(MeshDescription::Element &element, const std::string &name)
      {
        const long long number =
          group_numbers
            .emplace(name, -1 - static_cast<long long>(group_numbers.size()))
            .first->second;
        (element.nodes.size() == 2 ? mesh.part_names :
                                     mesh.region_names)[number] = name;
        element.groups.push_back(number);
      }

      void
      read_keyword(const std::vector<std::string> &fields)
      {
        keyword = lower_case(fields[0]);
        options.clear();
        for (std::size_t i = 1; i < fields.size(); ++i)
          if (const std::vector<std::string> pair = split(fields[i], '=');
              !pair.empty())
            {
              std::string value = pair.back();
              value.erase(std::remove(value.begin(), value.end(), '"'),
                          value.end());
              options[lower_case(pair[0])] = value;
            }
        if (keyword == "*include")
          in.error("*Include is not followed. Write the mesh to one file.");
        if (keyword == "*instance" && ++n_instances > 1)
          in.error(
            "The assembly has several instances. Merge them into one part.");
        if (keyword == "*element")
          read_element_type(lower_case(options["type"]));
      }

      void
      read_element_type(const std::string &type)
      {
        if (type.find("c3d") != std::string::npos)
          in.error(three_dimensional);
        const auto starts =
          [&](const std::initializer_list<const char *> prefixes) {
            return std::any_of(prefixes.begin(), prefixes.end(),
                               [&](const char *const prefix) {
                                 return type.rfind(prefix, 0) == 0;
                               });
          };
        is_line = starts({"t2d", "t3d", "b2", "b3", "dc1d", "r2d"});
        if (!is_line &&
            !starts({"cps", "cpe", "cax", "dc2d", "dcax", "ds", "ac2d", "m3d",
                     "r3d", "s3", "s4", "s8", "s9", "stri", "warp2d"}))
          in.error("The element type ", quote(type),
                   " is not known. Use plane elements such as CPS3.");
      }

      void
      read_node(const std::vector<std::string> &fields)
      {
        if (fields.size() < 3 || fields.size() == 5 || fields.size() > 7)
          in.error(
            "A node needs a number and two or three coordinates, each with a "
            "decimal point. If the file is truncated, export it again.");
        mesh.nodes.push_back({integer(fields[0]),
                              {real(fields[1]), real(fields[2])},
                              fields.size() > 3 ? real(fields[3]) : 0});
      }

      void
      read_element(const std::vector<std::string> &fields)
      {
        if (fields.size() < (is_line ? 3U : 4U))
          in.error("An element has too few nodes. If the file is truncated, "
                   "export it again.");
        MeshDescription::Element element{integer(fields[0]), {}};
        for (std::size_t i = 1; i < fields.size(); ++i)
          element.nodes.push_back(integer(fields[i]));
        const std::size_t n = element.nodes.size();
        if (is_line)
          element.nodes = {element.nodes.front(), element.nodes.back()};
        else
          element.nodes.resize(n % 3 == 0 && n != 9 ? 3 : 4);
        mesh.had_curved_elements |= n > element.nodes.size();
        if (!options["elset"].empty())
          sets[options["elset"]].insert(mesh.elements.size());
        element_index[element.number] = mesh.elements.size();
        mesh.elements.push_back(element);
      }

      /** The elements that a number or the name of a set stands for. */
      std::set<std::size_t>
      members(const std::string &field) const
      {
        if (!to_number(field))
          {
            const std::string name =
              lower_case(field.substr(field.rfind('.') + 1));
            for (const auto &set : sets)
              if (lower_case(set.first) == name)
                return set.second;
            in.error("The element set ", quote(field),
                     " is not defined. Define it before its use.");
          }
        const auto found = element_index.find(integer(field));
        if (found == element_index.end())
          in.error("Element ", field,
                   " is not defined. Define it before its use.");
        return {found->second};
      }

      void
      read_set(const std::vector<std::string> &fields)
      {
        std::set<std::size_t> &set = sets[options["elset"]];
        if (options.count("generate") == 0)
          {
            for (const std::string &field : fields)
              set.merge(members(field));
            return;
          }
        if (fields.size() < 2)
          in.error("A generated set needs its first and last element.");
        const long long first = integer(fields[0]);
        const long long last  = integer(fields[1]);
        const long long step =
          fields.size() > 2 ? std::max(1LL, integer(fields[2])) : 1;
        for (auto e = element_index.lower_bound(first);
             e != element_index.end() && e->first <= last; ++e)
          if ((e->first - first) % step == 0)
            set.insert(e->second);
      }

      void
      read_surface(const std::vector<std::string> &fields)
      {
        const std::string face =
          fields.size() == 2 ? lower_case(fields[1]) : "";
        if (face.size() != 2 || face[0] != 's' || face[1] < '1' ||
            face[1] > '4')
          return;
        for (const std::size_t member : members(fields[0]))
          {
            const std::vector<long long> nodes = mesh.elements[member].nodes;
            const std::size_t            f     = face[1] - '1';
            if (f >= nodes.size())
              in.error("Element ", mesh.elements[member].number,
                       " has no face ", fields[1], ".");
            mesh.elements.push_back(
              {mesh.elements[member].number,
               {nodes[f], nodes[(f + 1) % nodes.size()]}});
            add_to_group(mesh.elements.back(), options["name"]);
          }
      }

      Scanner                                      in;
      MeshDescription                              mesh;
      std::string                                  keyword;
      std::map<std::string, std::string>           options;
      bool                                         is_line     = false;
      unsigned int                                 n_instances = 0;
      std::map<long long, std::size_t>             element_index;
      std::map<std::string, std::set<std::size_t>> sets;
      std::map<std::string, long long>             group_numbers;
    };
  } // namespace

  MeshDescription
  read_abaqus(const std::string_view bytes)
  {
    return AbaqusReader(bytes).read();
  }
} // namespace CornerMG::internal
