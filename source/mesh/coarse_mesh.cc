#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>
#include <cornermg/mesh/cell_map.h>

#include "left_out.h"

namespace CornerMG
{
  namespace
  {
    template <typename Group, typename Other>
    std::vector<const Group *>
    find_groups(const std::vector<Group>       &groups,
                const std::vector<Other>       &others,
                const std::string              &key,
                const std::string              &kind,
                const std::vector<std::string> &notices)
    {
      using namespace internal;
      std::vector<const Group *> found;
      for (const std::string Group::*const field :
           {&Group::name, &Group::number})
        {
          for (const Group &group : groups)
            if (group.*field == key && !key.empty())
              found.push_back(&group);
          if (!found.empty())
            return found;
          refuse_if_left_out(notices, kind, key);
        }

      std::vector<std::string> names;
      for (const Group &group : groups)
        {
          names.push_back(group.label());
          if (lower_case(group.label()) == lower_case(key))
            found.push_back(&group);
        }
      if (found.size() == 1)
        return found;
      require(!names.empty(), "There is no ", kind, " ", quote(key),
              ": the mesh has no ", kind, "s. Tag them in the mesh file",
              kind == "part" ? " or define them in Boundary/Parts." : ".",
              notices_about_groups(notices, kind));
      const bool is_other =
        std::any_of(others.begin(), others.end(),
                    [&](const Other &other) { return other.name == key; });
      const std::string nearest = nearest_name(key, names);
      if (names.size() > 20)
        {
          names.resize(20);
          names.emplace_back("...");
        }
      fail("There is no ", kind, " ", quote(key),
           is_other ? ". That is the name of a " +
                        std::string(kind == "part" ? "region." : "part.") :
                      ". Did you mean " + quote(nearest) + "?",
           " The ", kind, "s are: ", join(names, ", "), ".",
           notices_about_groups(notices, kind));
    }
  } // namespace

  double
  CoarseMesh::length_scale() const
  {
    double area = 0;
    for (unsigned int cell = 0; cell < triangles.size(); ++cell)
      area += triangle(cell).area();
    return std::sqrt(area);
  }

  double
  CoarseMesh::area() const
  {
    double area = std::pow(length_scale(), 2);
    for (const auto &entry : find_curved_cells(*this))
      for (const auto &face : entry.second.faces)
        area += face ? face->area() : 0;
    return area;
  }

  unsigned int
  CoarseMesh::find_cell(const Vec2 point) const
  {
    unsigned int                          best       = no_index;
    double                                best_depth = -1e-9;
    const std::map<unsigned int, CellMap> curved     = find_curved_cells(*this);
    for (unsigned int cell = 0; cell < triangles.size(); ++cell)
      {
        const Triangle t = triangle(cell);
        const double   round_off =
          1e-15 * norm(t.origin) * t.diameter() / t.area();
        const auto map = curved.find(cell);
        const bool is_bent =
          map != curved.end() && norm(point - t.center()) < 2 * t.diameter();
        const double depth =
          depth_in_reference_cell(is_bent ? map->second.reference_point(point) :
                                            t.reference_point(point)) +
          round_off;
        if (depth > best_depth)
          {
            best_depth = depth;
            best       = cell;
          }
      }
    return best;
  }

  std::vector<const Part *>
  CoarseMesh::find_parts(const std::string &key) const
  {
    return find_groups(parts, regions, key, "part", notices);
  }

  std::vector<const Region *>
  CoarseMesh::find_regions(const std::string &key) const
  {
    return find_groups(regions, parts, key, "region", notices);
  }
} // namespace CornerMG
