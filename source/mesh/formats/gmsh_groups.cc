#include <cornermg/base/text.h>

#include <cstdint>
#include <unordered_map>

#include "gmsh_groups.h"
#include "groups.h"
#include "mesh/left_out.h"
#include "scanner.h"

namespace CornerMG::internal
{
  namespace
  {
    using Element = MeshDescription::Element;

    /** Add a view with one component to @p arrays. */
    void
    read_view(const GmshContent      &content,
              const std::string_view  bytes,
              std::vector<CellArray> &arrays)
    {
      Scanner     in{std::string(bytes)};
      std::string name;
      for (std::size_t n = in.count(in.integer(), "names"); n > 0; --n)
        {
          in.at_end();
          if (const auto pieces = split(to_utf8(in.line()), '"');
              name.empty() && !pieces.empty())
            name = pieces[0];
        }
      for (std::size_t n = in.count(in.integer(), "times"); n > 0; --n)
        in.word();
      // The time step, the number of components, and the number of values.
      std::vector<long long> tags(in.count(in.integer(), "tags"));
      for (long long &tag : tags)
        tag = in.integer();
      in.line();
      if (tags.size() < 3 || tags[1] != 1)
        return;

      std::unordered_map<long long, double> values;
      for (std::size_t n = in.count(tags[2], "values"); n > 0; --n)
        {
          const long long number =
            content.binary ? in.binary<std::int32_t>(content.swap_bytes) :
                             in.integer();
          values[number] =
            content.binary ? in.binary<double>(content.swap_bytes) : in.datum();
        }
      const long long shift = content.has_element_zero &&
                                  content.version == 4 && values.count(0) == 0 ?
                                1 :
                                0;
      // Each partition and each time step has a section of its own.
      const std::vector<Element> &elements = content.mesh.elements;
      if (arrays.empty() || arrays.back().name != name)
        arrays.push_back({name, std::vector<double>(elements.size(), NAN)});
      for (std::size_t i = 0; i < elements.size(); ++i)
        if (const auto found = values.find(elements[i].number + shift);
            found != values.end())
          arrays.back().values[i] = found->second;
    }

    std::vector<CellArray>
    read_views(GmshContent &content)
    {
      std::vector<CellArray> arrays;
      for (const std::string_view bytes : content.element_data)
        try
          {
            read_view(content, bytes, arrays);
          }
        catch (const ExcInvalidInput &error)
          {
            content.mesh.notices.push_back(
              concatenate("An $ElementData section is left out. In it: ",
                          error.what()));
          }
      return arrays;
    }

    /** Leave out the names, of the @p lines or cells, that no element has. */
    void
    leave_out_empty_groups(MeshDescription   &mesh,
                           const bool         lines,
                           const std::string &reason)
    {
      auto &names  = lines ? mesh.part_names : mesh.region_names;
      auto  unused = names;
      for (const Element &element : mesh.elements)
        if ((element.nodes.size() == 2) == lines)
          for (const long long group : element.groups)
            unused.erase(group);
      std::vector<GroupName> groups;
      for (const auto &[number, name] : unused)
        {
          groups.push_back(name_of(number, names));
          names.erase(number);
        }
      leave_out(mesh.notices, lines ? "part" : "region", groups, reason);
    }

    /**
     * Through Gmsh's library, deal.II numbers the physical groups at will and
     * puts its own ids into their names, as in "BoundaryID:2, ManifoldID:0".
     */
    void
    add_deal_ii_ids(MeshDescription &mesh, const bool lines)
    {
      const std::string key   = lines ? "BoundaryID" : "MaterialID";
      auto             &names = lines ? mesh.part_names : mesh.region_names;
      std::map<std::string, long long> group_of_id;
      std::map<long long, long long>   alias;
      for (const auto &[number, name] : std::map(names))
        for (const std::string &item : split(name, ','))
          if (const auto pair = split(item, ':');
              pair.size() == 2 && pair[0] == key && to_integer(pair[1]))
            {
              if (group_of_id.count(pair[1]) == 0)
                group_of_id[pair[1]] = add_named_group(names, pair[1]);
              alias[number] = group_of_id[pair[1]];
            }
      for (Element &element : mesh.elements)
        if ((element.nodes.size() == 2) == lines)
          for (std::size_t i = element.groups.size(); i-- > 0;)
            if (const auto found = alias.find(element.groups[i]);
                found != alias.end())
              element.groups.push_back(found->second);
    }

    /**
     * In a file without groups, curves and surfaces go by their own numbers.
     */
    void
    tag_by_entities(GmshContent &content)
    {
      MeshDescription &mesh      = content.mesh;
      bool             has_parts = false;
      for (std::size_t i = 0; i < content.entities.size(); ++i)
        if (content.entities[i] > 0)
          {
            mesh.elements[i].groups = {content.entities[i]};
            has_parts |= mesh.elements[i].nodes.size() == 2;
          }
      if (has_parts)
        mesh.notices.push_back(concatenate(
          "The file has no physical groups, so parts and regions go by the "
          "numbers of Gmsh's curves and surfaces.",
          content.version < 4 ?
            " If the geometry has groups, they were lost to "
            "-save_all; save the mesh without it." :
            ""));
    }
  } // namespace

  MeshDescription
  name_gmsh_groups(GmshContent content, const MeshFileOptions &options)
  {
    MeshDescription             &mesh   = content.mesh;
    const std::vector<CellArray> arrays = read_views(content);
    const bool                   has_groups =
      std::any_of(mesh.elements.begin(), mesh.elements.end(),
                  [](const Element &element) {
                    return !element.groups.empty();
                  });
    const bool has_names =
      !mesh.part_names.empty() || !mesh.region_names.empty();
    const bool has_entities =
      std::any_of(content.entities.begin(), content.entities.end(),
                  [](const long long entity) { return entity > 0; });
    const bool has_tag_view =
      std::any_of(arrays.begin(), arrays.end(), [](const CellArray &array) {
        return is_name_of_tags(array.name);
      });
    if (!has_groups && !has_names && has_entities && !has_tag_view)
      tag_by_entities(content);
    else if (content.version < 2)
      {
        // Version 1 is what deal.II writes, where 0 is an id like any other.
        for (Element &element : mesh.elements)
          if (element.groups.empty())
            element.groups = {0};
        restore_boundary_id_zero(mesh);
      }

    for (const bool lines : {true, false})
      {
        leave_out_empty_groups(
          mesh, lines,
          has_groups ?
            "the file has the name, but no element in that group. "
            "Check the geometry's physical groups, and mesh it again." :
            "the file has lost its groups and kept only their names, "
            "as Gmsh's format 2.2 does under -save_all (Mesh.SaveAll). "
            "Save the mesh without that, or with '-format msh41'.");
        add_deal_ii_ids(mesh, lines);
      }
    leave_out(mesh.notices, "part", content.points,
              "a physical point has no edges. Give its coordinates instead, or "
              "name a curve.");
    tag_by_arrays(mesh, arrays, options.tag_array, !has_groups);
    return std::move(mesh);
  }
} // namespace CornerMG::internal
