#include <cornermg/base/exceptions.h>
#include <cornermg/corners/angular_problem.h>
#include <cornermg/corners/corner.h>

#include <map>

#include "corners/elastic_wedge.h"

namespace CornerMG
{
  namespace
  {
    using Exponents = std::vector<std::complex<double>>;

    /** The angle from each curved edge to its tangent, at both of its ends. */
    class Bends
    {
    public:
      explicit Bends(const std::vector<CurvedEdge> &edges)
      {
        for (const auto &[ends, tangents, bulge] : edges)
          for (unsigned int end = 0; end < 2; ++end)
            {
              const Vec2 chord = ends[1 - end] - ends[end];
              angles[key(ends[end], ends[1 - end])] =
                std::atan2(cross(chord, tangents[end]),
                           dot(chord, tangents[end]));
            }
      }

      /**
       * Counter-clockwise, where the edge leaves @p from; zero if it is
       * straight.
       */
      double
      operator()(const Vec2 from, const Vec2 to) const
      {
        const auto found = angles.find(key(from, to));
        return found == angles.end() ? 0 : found->second;
      }

    private:
      static std::array<double, 4>
      key(const Vec2 from, const Vec2 to)
      {
        return {from.x, from.y, to.x, to.y};
      }

      std::map<std::array<double, 4>, double> angles;
    };

    /**
     * An angle between computed tangents, without their error where that
     * matters.
     */
    double
    tidy(const double angle)
    {
      // A smooth curve has the angle π exactly, and a cusp is a very sharp
      // corner.
      constexpr double tangent_error  = 1e-5;
      constexpr double sharpest_angle = 1e-2;
      const double     right_angles   = pi / 2 * std::round(angle / (pi / 2));
      return std::max(std::abs(angle - right_angles) < tangent_error ?
                        right_angles :
                        angle,
                      sharpest_angle);
    }

    bool
    are_alike(const Law &a, const Law &b)
    {
      for (unsigned int i = 0; i < 3; ++i)
        for (unsigned int j = 0; j < 3; ++j)
          if (std::abs(a[i][j] - b[i][j]) > 1e-6 * std::sqrt(a[i][i] * a[j][j]))
            return false;
      return true;
    }

    /** The settings, with a law and with a condition for each edge. */
    CornerSettings
    completed(CornerSettings settings, const Topology &topology)
    {
      internal::require(settings.order > 0 && settings.safety > 0,
                        "The order is ", settings.order, " and the safety ",
                        settings.safety, ". Both must be positive.");
      internal::require(settings.conditions.empty() ||
                          settings.conditions.size() == topology.edges.size(),
                        "There are ", settings.conditions.size(),
                        " conditions for ", topology.edges.size(),
                        " edges. Give one for each edge of the Topology.");
      settings.conditions.resize(topology.edges.size(),
                                 EdgeCondition::dirichlet);
      for (unsigned int e = 0;
           e < topology.edges.size() && !settings.has_inner_conditions; ++e)
        if (!topology.edges[e].at_boundary())
          settings.conditions[e] = EdgeCondition::interior;
      if (settings.law)
        return settings;
      if (std::any_of(settings.conditions.begin(), settings.conditions.end(),
                      is_of_fourth_order))
        settings.strain = Strain::hessian;
      settings.law = [given = settings](const unsigned int cell,
                                        const Vec2         point) -> Law {
        if (given.strain != Strain::gradient)
          return isotropic_law(given.poisson_ratio);
        const double a = given.coefficient ? given.coefficient(cell, point) : 1;
        return {{{a, 0, 0}, {0, a, 0}, {0, 0, 0}}};
      };
      return settings;
    }

    /** Sectors that the solution couples, from one side to the other. */
    struct Sectors
    {
      std::vector<MaterialSector> list;

      /** `interior` if they close around the point. */
      EdgeCondition last = EdgeCondition::interior;

      CellPart first_cell;

      Vec2 last_direction = {};
    };

    /** The sectors of a fan, with neighbors of one material merged. */
    Sectors
    sectors_of(const CoarseMesh     &mesh,
               const Topology       &topology,
               const Topology::Fan  &fan,
               const Bends          &bend,
               const CornerSettings &settings)
    {
      Sectors                      sectors{{},
                      fan.sides[1] == no_index ?
                                             EdgeCondition::interior :
                                             settings.conditions[fan.sides[1]],
                      fan.cells[0]};
      std::vector<MaterialSector> &list      = sectors.list;
      const auto                   continues = [](const MaterialSector &before,
                                const MaterialSector &next) {
        return next.condition == EdgeCondition::interior &&
               are_alike(before.law, next.law);
      };
      const auto held_direction = [&](const unsigned int edge) {
        const auto [cell, v] = fan.cells[0];
        return edge != no_index &&
                   settings.conditions[edge] == EdgeCondition::sliding &&
                   settings.held_direction ?
                 settings.held_direction(edge, mesh.triangles[cell][v]) :
                 Vec2();
      };
      sectors.last_direction = held_direction(fan.sides[1]);
      bool is_bent           = false;
      for (const auto &[cell, v] : fan.cells)
        {
          const Triangle t      = mesh.triangle(cell);
          const Vec2     vertex = mesh.vertices[mesh.triangles[cell][v]];
          const double   first_bend =
            bend(vertex, mesh.vertices[mesh.triangles[cell][(v + 1) % 3]]);
          const double last_bend =
            bend(vertex, mesh.vertices[mesh.triangles[cell][(v + 2) % 3]]);
          is_bent = is_bent || first_bend != 0 || last_bend != 0;
          const double offset =
            std::min(0.5, 1e-9 + 1e-14 * norm(vertex) / t.diameter());
          const MaterialSector sector = {
            std::atan2(t.face(v).y, t.face(v).x) + first_bend,
            angle_between(t.face(v), -1. * t.face((v + 2) % 3)) - first_bend +
              last_bend,
            settings.law(cell, vertex + offset * (t.center() - vertex)),
            settings.conditions[topology.cell_edges[cell][v]],
            held_direction(topology.cell_edges[cell][v])};
          if (!list.empty() && continues(list.back(), sector))
            list.back().angle += sector.angle;
          else
            list.push_back(sector);
        }
      if (sectors.last == EdgeCondition::interior && list.size() > 1 &&
          continues(list.back(), list.front()))
        {
          list.back().angle += list.front().angle;
          list.erase(list.begin());
        }
      if (is_bent)
        for (MaterialSector &sector : list)
          sector.angle = tidy(sector.angle);
      return sectors;
    }

    /**
     * Whether the point lies inside a material, or on a straight line of one
     * kind.
     */
    bool
    is_plain(const Sectors &sectors)
    {
      const MaterialSector &first = sectors.list[0];
      const bool is_straight      = std::abs(first.angle - pi) < 1e-4 * pi;
      if (sectors.last != EdgeCondition::interior)
        return sectors.list.size() == 1 && is_straight &&
               first.condition == sectors.last &&
               std::abs(cross(first.held_direction, sectors.last_direction)) <
                 1e-3;
      return sectors.list.size() == 1 ?
               first.condition == EdgeCondition::interior :
               sectors.list.size() == 2 && is_straight &&
                 first.condition == sectors.list[1].condition;
    }

    /** By the exact method where one applies, and else by the general one. */
    Exponents
    exponents_of(const Sectors &sectors, const CornerSettings &settings)
    {
      const std::vector<MaterialSector> &list  = sectors.list;
      const EdgeCondition                first = list[0].condition;
      const bool is_open = sectors.last != EdgeCondition::interior;

      // Mapped sectors fit together around a point only if they keep their
      // lengths.
      if (settings.strain == Strain::gradient &&
          (is_open ||
           std::all_of(list.begin(), list.end(), [](const MaterialSector &s) {
             return Metric(Strain::gradient, s.law).stretch() == 1;
           })))
        {
          std::vector<Sector> mapped;
          mapped.reserve(list.size());
          for (const MaterialSector &s : list)
            mapped.push_back({s.mapped_angle(Strain::gradient),
                              std::sqrt(s.law[0][0] * s.law[1][1] -
                                        s.law[0][1] * s.law[0][1])});
          const std::vector<double> real =
            poisson_exponents(mapped, first, sectors.last, settings.order);
          return {real.begin(), real.end()};
        }
      Law law = list[0].law;
      for (StrainVector &row : law)
        for (double &entry : row)
          entry /= list[0].law[0][0];
      if (settings.strain == Strain::hessian && is_open && list.size() == 1 &&
          first != EdgeCondition::guided &&
          sectors.last != EdgeCondition::guided &&
          are_alike(law, isotropic_law(law[0][1])))
        return plate_exponents(list[0].angle, first, sectors.last, law[0][1],
                               settings.order);
      if (settings.strain == Strain::symmetric_gradient &&
          internal::ElasticWedge::is_isotropic(list))
        return internal::ElasticWedge(list, sectors.last,
                                      sectors.last_direction)
          .exponents(settings.order);
      return angular_exponents(settings.strain, list, sectors.last,
                               settings.order, sectors.last_direction);
    }

    /** Make the corners that share an edge wait for one refinement. */
    void
    separate(const CoarseMesh    &mesh,
             const Topology      &topology,
             std::vector<Corner> &corners)
    {
      std::vector<Corner *> corner_at(mesh.vertices.size());
      for (Corner &corner : corners)
        corner_at[corner.vertex] = &corner;
      std::vector<bool> waits(mesh.vertices.size());
      for (const Topology::Edge &edge : topology.edges)
        if (const auto [a, b] = edge.vertices;
            corner_at[a] != nullptr && corner_at[b] != nullptr)
          waits[a] = waits[b] = true;
      for (const Topology::Edge &edge : topology.edges)
        for (unsigned int end = 0; end < 2; ++end)
          if (waits[edge.vertices[end]])
            corner_at[edge.vertices[end]]->bisected_toward.push_back(
              mesh.vertices[edge.vertices[1 - end]]);
    }
  } // namespace

  std::vector<Corner>
  find_corners(const CoarseMesh &mesh, const CornerSettings &given)
  {
    const Topology       topology(mesh);
    const CornerSettings settings = completed(given, topology);
    const Bends          bends(mesh.curved_edges);

    // Nothing passes through an edge on which all is prescribed.
    std::vector<bool> divides(topology.edges.size());
    for (unsigned int e = 0; e < divides.size(); ++e)
      divides[e] = holds_value(settings.conditions[e]) &&
                   (n_derivatives(settings.strain) == 1 ||
                    holds_slope(settings.conditions[e]));

    std::map<unsigned int, Corner>   strongest;
    std::vector<std::array<bool, 3>> is_visited(mesh.triangles.size());
    for (unsigned int cell = 0; cell < mesh.triangles.size(); ++cell)
      for (unsigned int v = 0; v < 3; ++v)
        {
          if (is_visited[cell][v])
            continue;
          const Topology::Fan fan = topology.fan({cell, v}, divides);
          for (const CellPart part : fan.cells)
            is_visited[part.cell][part.number] = true;
          const Sectors sectors =
            sectors_of(mesh, topology, fan, bends, settings);
          Corner corner;
          corner.vertex = mesh.triangles[cell][v];
          corner.exponents =
            is_plain(sectors) ? Exponents() : exponents_of(sectors, settings);
          if (corner.exponents.empty() && settings.with_whole_exponents &&
              !is_plain(sectors))
            corner.exponents = {2};
          if (corner.exponents.empty())
            continue;
          corner.point              = mesh.vertices[corner.vertex];
          corner.exponent           = corner.exponents[0].real();
          corner.imaginary_exponent = corner.exponents[0].imag();
          corner.ratio              = grading_ratio(corner.exponent, settings);
          corner.conditions         = {sectors.list[0].condition, sectors.last};
          corner.first_cell         = sectors.first_cell;
          for (const MaterialSector &sector : sectors.list)
            {
              corner.angle += sector.angle;
              corner.joins_regions |=
                !are_alike(sector.law, sectors.list[0].law);
            }
          if (const auto known = strongest.find(corner.vertex);
              known == strongest.end() ||
              corner.exponent < known->second.exponent)
            strongest[corner.vertex] = corner;
        }
    std::vector<Corner> corners;
    corners.reserve(strongest.size());
    for (const auto &[vertex, corner] : strongest)
      corners.push_back(corner);
    separate(mesh, topology, corners);
    return corners;
  }
} // namespace CornerMG
