#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>
#include <cornermg/mesh/cell_map.h>
#include <cornermg/mesh/domains.h>
#include <cornermg/mesh/editing.h>

#include "mesh/edge_splits.h"
#include "mesh/level_curves.h"

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    /** The curve on which a formula is zero. */
    class Zeros
    {
    public:
      explicit Zeros(const Formula &formula)
        : formula(formula)
        , slopes{{formula.derivative(0), formula.derivative(1)}}
      {
      }

      Vec2
      gradient(const Vec2 point) const
      {
        return {slopes[0](point), slopes[1](point)};
      }

      /**
       * The multiple of @p direction that leads from a point to the curve, by
       * Newton's method; NaN if there is none below one.
       */
      double
      distance(const Vec2 point, const Vec2 direction) const
      {
        constexpr unsigned int most_steps   = 60;
        constexpr double       longest_step = 0.1;
        const double noise = 1e-15 * (1 + norm(point) / norm(direction));
        double       s     = 0;
        for (unsigned int k = 0; k < most_steps && std::abs(s) < 1; ++k)
          {
            const Vec2   place = point + s * direction;
            const double value = formula(place);
            if (value == 0)
              return s;
            const double step = value / dot(gradient(place), direction);
            s -= std::clamp(step, -longest_step, longest_step);
            if (std::abs(step) < 100 * noise)
              return s;
          }
        return NAN;
      }

    private:
      Formula                formula;
      std::array<Formula, 2> slopes;
    };
  } // namespace

  Vec2
  internal::move_onto_curve(const Vec2     vertex,
                            const double   length,
                            const Formula &formula)
  {
    const Zeros  zeros(formula);
    const Vec2   gradient  = zeros.gradient(vertex);
    const Vec2   direction = (length / norm(gradient)) * gradient;
    const double share     = zeros.distance(vertex, direction);
    require(std::isfinite(norm(direction)),
            "The formula has no finite gradient that is not zero at ", vertex,
            ". Write it without roots, as y^2 - x for y - sqrt(x), so that it "
            "changes its sign across the curve.");
    require(std::abs(share) < 0.01, "The vertex ", vertex,
            " does not lie on the curve: the formula is ", formula(vertex),
            " there",
            ". Give a formula that is zero at all vertices of the part, and "
            "changes its sign across it.");
    return std::abs(share) * length < 4e-16 * (norm(vertex) + length) ?
             vertex :
             vertex + share * direction;
  }

  Domains::Side
  Domains::level_curve(const Vec2 from, const Vec2 to, const Formula &formula)
  {
    const Vec2 chord = to - from;
    for (const Vec2 end : {from, to})
      move_onto_curve(end, norm(chord), formula);
    return {from, [=, zeros = Zeros(formula)](const double t) {
              const Vec2   across = {-chord.y, chord.x};
              const double share  = zeros.distance(from + t * chord, across);
              require(std::isfinite(share),
                      "The curve cannot be followed from ", from, " to ", to,
                      ". Put a vertex on it between these.");
              return t * chord + share * across;
            }};
  }

  namespace
  {
    /**
     * Move the vertices of a part onto a curve, with the edges that end there.
     */
    void
    move_part(CoarseMesh &mesh, const Part &part, const Formula &formula)
    {
      std::map<std::pair<double, double>, Vec2> moves;
      for (const auto &[a, b] : part.edges)
        for (const Vec2 vertex : {mesh.vertices[a], mesh.vertices[b]})
          moves.try_emplace(
            {vertex.x, vertex.y},
            move_onto_curve(vertex, norm(mesh.vertices[b] - mesh.vertices[a]),
                            formula));
      const auto move = [&](Vec2 &point) {
        if (const auto found = moves.find({point.x, point.y});
            found != moves.end())
          point = found->second;
      };
      std::for_each(mesh.vertices.begin(), mesh.vertices.end(), move);
      for (CurvedEdge &edge : mesh.curved_edges)
        std::for_each(edge.ends.begin(), edge.ends.end(), move);
    }
  } // namespace

  void
  bend_part(CoarseMesh &mesh, const std::string &name, const Formula &formula)
  {
    for (const Part *const part : mesh.find_parts(name))
      {
        move_part(mesh, *part, formula);
        // A split changes its entry of the list, and appends another.
        for (std::size_t i = 0; i < part->edges.size();)
          {
            const auto [a, b] = part->edges[i];
            const Vec2  from  = mesh.vertices[a];
            const Vec2  to    = mesh.vertices[b];
            const Curve curve = Domains::level_curve(from, to, formula).curve;
            remove_curve(mesh, from, to);
            if (turn_of(curve, 0, 1) > 2 * largest_turn)
              {
                const Topology topology(mesh);
                split_edge(mesh, topology.edges.at(topology.find_edge(a, b)),
                           from + curve(0.5));
                continue;
              }
            if (const CurvedEdge edge = CurvedEdge::along(from, to, curve);
                edge.height() > 1e-14 * (norm(to - from) + norm(from)))
              mesh.curved_edges.push_back(edge);
            ++i;
          }
      }
  }

  double
  internal::turn_of(const Curve &curve, const double first, const double last)
  {
    constexpr unsigned int n     = 12;
    double                 sum   = 0;
    Vec2                   point = curve(first);
    Vec2                   before;
    for (unsigned int i = 1; i <= n; ++i)
      {
        const Vec2 next = curve(first + (last - first) * i / n);
        const Vec2 step = next - point;
        sum += i > 1 ?
                 std::abs(std::atan2(cross(before, step), dot(before, step))) :
                 0;
        before = step;
        point  = next;
      }
    return sum * n / (n - 1);
  }

  void
  repair_curved_cells(CoarseMesh &mesh)
  {
    // Each round splits one edge of each bad cell. More do not help.
    constexpr unsigned int most_rounds = 6;
    for (unsigned int round = 0; !mesh.curved_edges.empty(); ++round)
      {
        const Topology    topology(mesh);
        std::vector<bool> is_changed(mesh.triangles.size());
        for (const auto &[cell, map] : find_curved_cells(mesh))
          {
            if (is_changed[cell] || map.is_valid())
              continue;
            require(round < most_rounds &&
                      cross(map.vertices[1] - map.vertices[0],
                            map.vertices[2] - map.vertices[0]) > 0,
                    "A curved edge leaves its cell near ",
                    mesh.triangle(cell).center(),
                    ". Use more and fatter cells along the curve.");
            // Split the face that bends most, or that across from two curves.
            unsigned int face = 0;
            const auto   need = [&, &map = map](const unsigned int f) {
              return map.faces[f] ? map.faces[f]->height() :
                       map.faces[(f + 1) % 3] && map.faces[(f + 2) % 3] &&
                         dot(map.faces[(f + 1) % 3]->tangents[1],
                               map.faces[(f + 2) % 3]->tangents[0]) < -0.9 ?
                                      std::numeric_limits<double>::infinity() :
                                      0;
            };
            for (unsigned int f = 1; f < 3; ++f)
              face = need(f) > need(face) ? f : face;
            const Topology::Edge &edge =
              topology.edges[topology.cell_edges[cell][face]];
            const unsigned int other = topology.neighbor({cell, face}).cell;
            if (other != no_index && is_changed[other])
              continue;
            split_edge(mesh, edge, map.point(reference_face_point(face, 0.5)));
            is_changed[cell] = is_changed[other == no_index ? cell : other] =
              true;
          }
        if (std::count(is_changed.begin(), is_changed.end(), true) == 0)
          return;
      }
  }
} // namespace CornerMG
