#include <cornermg/base/exceptions.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/mesh_description.h>

#include <gmsh.h>

#include <clocale>

namespace CornerMG::Domains
{
  using namespace internal;

  namespace
  {
    using Loop = std::vector<Vec2>;

    struct Side
    {
      Vec2         from;
      Vec2         to;
      unsigned int loop;
      unsigned int next;
    };

    bool
    encloses(const Loop &loop, const Vec2 p)
    {
      bool inside = false;
      for (std::size_t i = 0; i < loop.size(); ++i)
        {
          const Vec2 a = loop[i];
          const Vec2 b = loop[(i + 1) % loop.size()];
          if ((a.y > p.y) != (b.y > p.y) &&
              (cross(b - a, p - a) > 0) == (b.y > a.y))
            inside = !inside;
        }
      return inside;
    }

    std::vector<Side>
    list_sides(const std::vector<Loop> &loops)
    {
      require(!loops.empty(), "The polygon has no vertices. Give at least "
                              "three, as in 0,0; 1,0; 0,1.");
      std::vector<Side> sides;
      for (unsigned int l = 0; l < loops.size(); ++l)
        {
          const Loop        &loop = loops[l];
          const unsigned int n =
            loop.size() -
            (loop.size() > 1 && norm(loop.front() - loop.back()) == 0 ? 1 : 0);
          require(n >= 3, "Loop ", l + 1, " of the polygon has ", n,
                  " vertices. Give at least three.");
          const unsigned int first = sides.size();
          for (unsigned int i = 0; i < n; ++i)
            sides.push_back(
              {loop[i], loop[(i + 1) % n], l, first + (i + 1) % n});
          for (unsigned int other = 0; l > 0 && other < loops.size(); ++other)
            require(other == l ||
                      encloses(loops[other], loop[0]) == (other == 0),
                    "Hole ", l,
                    " lies outside the outline or inside another hole. List "
                    "the outline first.");
        }
      return sides;
    }

    /** For the start of each side, the distance to the nearest other feature.
     */
    std::vector<double>
    feature_sizes(const std::vector<Side> &sides, const double extent)
    {
      std::vector<double> sizes(sides.size(), extent);
      for (unsigned int i = 0; i < sides.size(); ++i)
        {
          const Side &s = sides[i];
          require(norm(s.to - s.from) > 1e-7 * extent,
                  "The polygon has the vertex ", s.from,
                  " twice in a row. Remove one.");
          for (unsigned int j = 0; j < sides.size(); ++j)
            {
              const Side &t = sides[j];
              if (j == i || t.next == i || norm(t.to - t.from) == 0)
                continue;
              sizes[i] =
                std::min(sizes[i],
                         norm(s.from -
                              closest_on_segment(s.from, t.from, t.to)));
              const auto straddles = [&](const Side &a, const Side &b) {
                const double from = cross(a.to - a.from, b.from - a.from);
                const double to   = cross(a.to - a.from, b.to - a.from);
                return from * to < 0 && std::min(std::abs(from), std::abs(to)) >
                                          1e-12 * extent * extent;
              };
              require(sizes[i] > 1e-7 * extent &&
                        !(straddles(s, t) && straddles(t, s)),
                      "Sides ", i + 1, " and ", j + 1,
                      " of the polygon cross or touch. List the vertices in "
                      "their order along the boundary.");
            }
        }
      return sizes;
    }

    /** Gmsh, without its messages and the user's configuration files. */
    class GmshLibrary
    {
    public:
      GmshLibrary()
        : locale(std::setlocale(LC_ALL, nullptr))
      {
        gmsh::initialize(0, nullptr, false);
        gmsh::option::setNumber("General.Terminal", 0);
      }

      GmshLibrary(const GmshLibrary &) = delete;

      GmshLibrary &
      operator=(const GmshLibrary &) = delete;

      ~GmshLibrary()
      {
        gmsh::finalize();
        std::setlocale(LC_ALL, locale.c_str());
      }

    private:
      std::string locale;
    };

    /** Gmsh's tolerances suit unit size, so it sees the polygon scaled to that.
     */
    MeshDescription
    triangulate(const std::vector<Side>   &sides,
                const std::vector<double> &sizes,
                const double               extent)
    {
      const GmshLibrary             library;
      const Vec2                    origin = sides[0].from;
      const int                     n      = static_cast<int>(sides.size());
      std::vector<std::vector<int>> curves(sides.back().loop + 1);
      for (int i = 0; i < n; ++i)
        {
          const Vec2 p = (1 / extent) * (sides[i].from - origin);
          gmsh::model::geo::addPoint(p.x, p.y, 0,
                                     1.01 * std::min(sizes[i] / extent, 0.5),
                                     i + 1);
        }
      for (int i = 0; i < n; ++i)
        curves[sides[i].loop].push_back(
          gmsh::model::geo::addLine(i + 1, static_cast<int>(sides[i].next) + 1,
                                    i + 1));
      std::vector<int> wires;
      wires.reserve(curves.size());
      for (const std::vector<int> &loop : curves)
        wires.push_back(gmsh::model::geo::addCurveLoop(loop));
      gmsh::model::geo::addPlaneSurface(wires);
      gmsh::model::geo::synchronize();
      gmsh::model::mesh::generate(2);

      MeshDescription description;
      const auto      add_entity = [&](const int dimension, const int tag,
                                  const std::vector<long long> &groups) {
        std::vector<std::size_t> numbers, nodes;
        std::vector<double>      coordinates, parameters;
        gmsh::model::mesh::getNodes(nodes, coordinates, parameters, dimension,
                                         tag);
        for (std::size_t i = 0; i < nodes.size(); ++i)
          description.nodes.push_back(
                 {static_cast<long long>(nodes[i]),
             dimension == 0 ? sides[tag - 1].from :
                                   origin + extent * Vec2{coordinates[3 * i],
                                                     coordinates[3 * i + 1]}});
        if (dimension == 0)
          return;
        nodes.clear();
        gmsh::model::mesh::getElementsByType(dimension, numbers, nodes, tag);
        for (std::size_t i = 0; i < numbers.size(); ++i)
          description.elements.push_back(
                 {static_cast<long long>(numbers[i]),
             {&nodes[(dimension + 1) * i],
              &nodes[(dimension + 1) * i] + dimension + 1},
             groups});
      };
      for (int i = 0; i < n; ++i)
        {
          const long long loop = sides[i].loop;
          add_entity(0, i + 1, {});
          add_entity(1, i + 1, {i + 1, -1 - loop});
          description.part_names[-1 - loop] =
            loop == 0 ? "outer" : concatenate("hole ", loop);
        }
      add_entity(2, 1, {});
      return description;
    }
  } // namespace

  CoarseMesh
  polygon(const std::vector<std::vector<Vec2>> &loops)
  {
    const std::vector<Side> sides  = list_sides(loops);
    double                  extent = 0;
    for (const Side &side : sides)
      extent = std::max(extent, norm(side.from - sides[0].from));
    const std::vector<double> sizes = feature_sizes(sides, extent);
    try
      {
        return make_coarse_mesh(triangulate(sides, sizes, extent));
      }
    catch (const std::string &message)
      {
        fail("Gmsh could not mesh the polygon: ", message,
             ". Mesh it yourself and name the file.");
      }
  }
} // namespace CornerMG::Domains
