#include <cornermg/base/exceptions.h>
#include <cornermg/mesh/topology.h>

#include <numeric>

#include "validation.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Finds the pairs of boxes that meet, through a tree of bounding boxes. */
    class BoxPairs
    {
    public:
      void
      add(const unsigned int                item,
          const std::initializer_list<Vec2> points,
          const double                      margin)
      {
        const Vec2 first = *points.begin();
        Box        box{first, first, item};
        for (const Vec2 p : points)
          box = merge(box, {p - Vec2{margin, margin}, p + Vec2{margin, margin},
                            item});
        boxes.push_back(box);
      }

      template <typename Visitor>
      void
      for_each(const Visitor &visit)
      {
        if (boxes.empty())
          return;
        bounds.resize(4 * boxes.size());
        build(1, 0, boxes.size());
        for (const Box &box : boxes)
          search(box, 1, 0, boxes.size(), visit);
      }

    private:
      struct Box
      {
        Vec2         lower;
        Vec2         upper;
        unsigned int item;
      };

      static Box
      merge(const Box &a, const Box &b)
      {
        return {
          {std::min(a.lower.x, b.lower.x), std::min(a.lower.y, b.lower.y)},
          {std::max(a.upper.x, b.upper.x), std::max(a.upper.y, b.upper.y)},
          a.item};
      }

      void
      build(const std::size_t node,
            const std::size_t first,
            const std::size_t end)
      {
        Box *const all = boxes.data();
        bounds[node] =
          std::accumulate(all + first, all + end, all[first], merge);
        if (end - first == 1)
          return;
        const Vec2        size   = bounds[node].upper - bounds[node].lower;
        const Vec2        axis   = size.x > size.y ? Vec2{1, 0} : Vec2{0, 1};
        const std::size_t middle = (first + end) / 2;
        std::nth_element(all + first, all + middle, all + end,
                         [&](const Box &a, const Box &b) {
                           return dot(a.lower + a.upper, axis) <
                                  dot(b.lower + b.upper, axis);
                         });
        build(2 * node, first, middle);
        build(2 * node + 1, middle, end);
      }

      template <typename Visitor>
      void
      search(const Box        &box,
             const std::size_t node,
             const std::size_t first,
             const std::size_t end,
             const Visitor    &visit) const
      {
        const Box &bound = bounds[node];
        if (box.lower.x > bound.upper.x || box.lower.y > bound.upper.y ||
            bound.lower.x > box.upper.x || bound.lower.y > box.upper.y)
          return;
        if (end - first > 1)
          {
            search(box, 2 * node, first, (first + end) / 2, visit);
            search(box, 2 * node + 1, (first + end) / 2, end, visit);
          }
        else if (bound.item != box.item)
          visit(box.item, bound.item);
      }

      std::vector<Box> boxes;
      std::vector<Box> bounds;
    };

    /**
     * Whether a side of @p a has all of @p b beyond it, up to rounded digits.
     */
    bool
    separates(const CoarseMesh  &mesh,
              const unsigned int a,
              const unsigned int b)
    {
      const Triangle cell = mesh.triangle(a);
      const double   tolerance =
        1e-7 * std::min(cell.area(), mesh.triangle(b).area());
      for (unsigned int f = 0; f < 3; ++f)
        if (std::all_of(mesh.triangles[b].begin(), mesh.triangles[b].end(),
                        [&](const unsigned int v) {
                          return cross(cell.face(f),
                                       mesh.vertices[v] -
                                         mesh.vertices[mesh.triangles[a][f]]) <=
                                 tolerance + 1e-15 * norm(cell.origin) *
                                               norm(cell.face(f));
                        }))
          return true;
      return false;
    }
  } // namespace

  void
  require_no_overlap(const CoarseMesh             &mesh,
                     const std::vector<long long> &numbers)
  {
    BoxPairs pairs;
    for (unsigned int cell = 0; cell < mesh.triangles.size(); ++cell)
      {
        const auto &[a, b, c] = mesh.triangles[cell];
        pairs.add(cell, {mesh.vertices[a], mesh.vertices[b], mesh.vertices[c]},
                  0);
      }
    pairs.for_each([&](const unsigned int a, const unsigned int b) {
      if (a < b && !separates(mesh, a, b) && !separates(mesh, b, a))
        fail("Elements ", numbers[a], " and ", numbers[b], " overlap near ",
             mesh.triangle(a).center(),
             ". Mesh each piece of the domain once, without folds.");
    });
  }

  void
  require_conformity(CoarseMesh &mesh, const std::vector<long long> &numbers)
  {
    const Topology topology(mesh);
    const auto     ends = [&](const unsigned int e) {
      return std::pair(mesh.vertices[topology.edges[e].vertices[0]],
                           mesh.vertices[topology.edges[e].vertices[1]]);
    };
    constexpr double tolerance = 1e-6;
    BoxPairs         pairs;
    for (unsigned int e = 0; e < topology.edges.size(); ++e)
      if (const auto [a, b] = ends(e); topology.edges[e].at_boundary())
        pairs.add(e, {a, b}, tolerance * norm(b - a));

    unsigned int n_crack_faces = 0;
    pairs.for_each([&](const unsigned int e, const unsigned int other) {
      const auto [a, b] = ends(e);
      const auto [c, d] = ends(other);
      const double near = tolerance * std::min(norm(b - a), norm(d - c));
      if (norm(c - b) <= near && norm(d - a) <= near)
        ++n_crack_faces;
      if (norm(c - closest_on_segment(c, a, b)) <= near &&
          std::min(norm(c - a), norm(c - b)) > 100 * near)
        fail("The mesh is not conforming: the node at ", c, " of element ",
             numbers[topology.edges[other].faces[0].cell],
             " lies in the middle of an edge of element ",
             numbers[topology.edges[e].faces[0].cell],
             ". Make neighbors share whole edges.");
    });
    if (n_crack_faces > 0)
      mesh.notices.push_back(
        concatenate(n_crack_faces / 2,
                    " edge(s) have separate nodes on their two sides and are "
                    "taken as cracks. If they are seams, merge the nodes."));
  }
} // namespace CornerMG::internal
