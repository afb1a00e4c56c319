#include <cornermg/base/exceptions.h>

#include "plane.h"
#include "vec3.h"

namespace CornerMG::internal
{
  namespace
  {
    using Space::position;
    using Space::Vec3;

    /**
     * A coordinate is constant if it varies by this share of the mesh's size,
     * which changes lengths by less than round-off.
     */
    constexpr double flatness = 1e-8;

    /** The share that six printed digits leave off a tilted plane. */
    constexpr double printed_flatness = 1e-5;

    /**
     * The node at which @p measure of the offset from the first is greatest.
     */
    template <typename Measure>
    const MeshDescription::Node &
    farthest(const std::vector<MeshDescription::Node> &nodes,
             const Measure                            &measure)
    {
      const Vec3 origin = position(nodes[0]);
      return *std::max_element(nodes.begin(), nodes.end(),
                               [&](const auto &a, const auto &b) {
                                 return measure(position(a) - origin) <
                                        measure(position(b) - origin);
                               });
    }
  } // namespace

  Plane
  find_plane(const std::vector<MeshDescription::Node> &nodes,
             std::vector<std::string>                 &notices)
  {
    for (const MeshDescription::Node &node : nodes)
      require(norm(position(node)) < 1e50, "Node ", node.number, " lies at ",
              node.point, " with z = ", node.z,
              ". Coordinates must be finite and below 1e50.");
    const auto longest = [&](const auto &measure) {
      return position(farthest(nodes, measure)) - position(nodes[0]);
    };
    const Vec3 span      = longest([](const Vec3 &v) { return norm(v); });
    const auto is_normal = [&](const Vec3 &direction, const double tolerance) {
      const auto height = [&](const Vec3 &v) {
        return std::abs(dot(v, direction));
      };
      return height(longest(height)) <=
             tolerance * norm(span) * norm(direction);
    };
    if (is_normal({0, 0, 1}, flatness))
      return Plane::constant_z;
    for (const auto &[plane, normal, name] :
         {std::tuple(Plane::constant_y, Vec3{0, 1, 0}, 'y'),
          std::tuple(Plane::constant_x, Vec3{1, 0, 0}, 'x')})
      if (is_normal(normal, flatness))
        {
          notices.push_back(concatenate("The mesh lies in a plane of constant ",
                                        name,
                                        ". In formulas, points and results, ",
                                        name, " stands for the file's z."));
          return plane;
        }

    const Vec3 normal =
      cross(span, longest([&](const Vec3 &v) { return norm(cross(span, v)); }));
    const MeshDescription::Node &highest =
      farthest(nodes, [](const Vec3 &v) { return std::abs(v.z); });
    fail(is_normal(normal, printed_flatness) ?
           "The plane of the mesh is tilted" :
           "The mesh is not planar",
         ": node ", highest.number, " has z = ", highest.z, " and node ",
         nodes[0].number, " has z = ", nodes[0].z,
         ". Place it in a plane of constant z.");
  }

  Vec2
  position_in(const Plane plane, const MeshDescription::Node &node)
  {
    return {plane == Plane::constant_x ? node.z : node.point.x,
            plane == Plane::constant_y ? node.z : node.point.y};
  }
} // namespace CornerMG::internal
