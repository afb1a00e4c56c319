#include "lattice/plates/holes.h"

namespace CornerMG::internal
{
  namespace
  {
    StrainVector
    part_of(const std::vector<double> &motion, const std::size_t hole)
    {
      return {motion[3 * hole], motion[3 * hole + 1], motion[3 * hole + 2]};
    }

    void
    add_to_part(std::vector<double> &sums,
                const std::size_t    hole,
                const double         factor,
                const StrainVector  &terms)
    {
      for (std::size_t k = 0; k < 3; ++k)
        sums[3 * hole + k] += factor * terms[k];
    }

    /**
     * The sums of the steps before each vertex. A solver's error keeps them
     * from closing, and is spread by length, as a jump would bend the smallest
     * cells.
     */
    template <typename Step>
    std::vector<Step>
    sums_around(const std::vector<Step> &steps, const std::vector<Vec2> &ways)
    {
      Step   gap{};
      double length = 0;
      for (std::size_t k = 0; k < steps.size(); ++k)
        {
          gap = gap + steps[k];
          length += norm(ways[k]);
        }
      std::vector<Step> sums(steps.size());
      for (std::size_t k = 0; k + 1 < steps.size(); ++k)
        sums[k + 1] = sums[k] + steps[k] - norm(ways[k]) / length * gap;
      return sums;
    }

    /** The same up to and with each vertex, for the edge that starts there. */
    template <typename Step>
    std::vector<Step>
    sums_through(const std::vector<Step> &steps, const std::vector<Vec2> &ways)
    {
      std::vector<Step> sums = sums_around(steps, ways);
      std::rotate(sums.begin(), sums.begin() + 1, sums.end());
      return sums;
    }
  } // namespace

  StrainVector
  Holes::Hole::at_vertex(const std::size_t k) const
  {
    return {1, places[k].x, places[k].y};
  }

  StrainVector
  Holes::Hole::along_edge(const std::size_t k) const
  {
    const Vec2 middle = places[k] + (0.5 / length) * ways[k];
    return {1, middle.x, middle.y};
  }

  Holes::Holes(const std::vector<CoarseRim> &rims,
               const Space                  &space,
               const Packing                &packing)
  {
    for (const CoarseRim &coarse : rims)
      {
        const Rim rim(coarse, *space.mesh);
        Hole      hole{RimPoints(rim, space, packing), rim.ways,
                  sums_around(rim.ways, rim.ways)};
        for (const Vec2 way : hole.ways)
          hole.length += norm(way);
        for (Vec2 &place : hole.places)
          place = (1 / hole.length) * place;
        holes.push_back(std::move(hole));
      }
  }

  void
  Holes::add_load(const Backend::Vector &load, std::vector<double> &sums) const
  {
    for (std::size_t h = 0; h < holes.size(); ++h)
      {
        const std::vector<double> forces = holes[h].points.sums(load);
        for (std::size_t k = 0; k < forces.size(); ++k)
          add_to_part(sums, h, forces[k], holes[h].at_vertex(k));
      }
  }

  void
  Holes::add_slopes(const std::vector<double> &motion,
                    std::vector<double>       &sums) const
  {
    for (std::size_t h = 0; h < holes.size(); ++h)
      {
        const Hole &hole = holes[h];
        const Vec2  gradient =
          (1 / hole.length) * Vec2{motion[3 * h + 1], motion[3 * h + 2]};
        for (std::size_t k = 0; k < hole.ways.size(); ++k)
          add_to_part(sums, h, dot(gradient, outward(hole.ways[k])),
                      hole.along_edge(k));
      }
  }

  void
  Holes::move(const std::vector<double> &motion,
              Backend::Vector           &solution) const
  {
    for (std::size_t h = 0; h < holes.size(); ++h)
      {
        std::vector<double> values(holes[h].ways.size());
        for (std::size_t k = 0; k < values.size(); ++k)
          values[k] = contract(part_of(motion, h), holes[h].at_vertex(k));
        holes[h].points.set(values, solution);
      }
  }

  void
  Holes::balance(const std::vector<double> &motion,
                 const Backend::Vector     &rest,
                 Backend::Vector           &phi) const
  {
    // The stretch of φ jumps by the load, and its normal increment takes the
    // moment that p leaves on an edge.
    for (std::size_t h = 0; h < holes.size(); ++h)
      {
        const Hole               &hole = holes[h];
        const std::vector<double> loads =
          sums_through(hole.points.sums(rest), hole.ways);
        std::vector<Vec2> steps(loads.size());
        for (std::size_t k = 0; k < steps.size(); ++k)
          steps[k] = contract(part_of(motion, h), hole.along_edge(k)) *
                       outward(hole.ways[k]) -
                     loads[k] * hole.ways[k];
        hole.points.set(sums_around(steps, hole.ways), phi);
      }
  }

  std::vector<double>
  Holes::deflect(const Backend::Vector &reactions, Backend::Vector &w) const
  {
    std::vector<double> sums(size());
    for (std::size_t h = 0; h < holes.size(); ++h)
      {
        const Hole             &hole = holes[h];
        const std::vector<Vec2> gradients =
          sums_through(hole.points.forces(reactions), hole.ways);
        std::vector<double> rises(gradients.size());
        for (std::size_t k = 0; k < rises.size(); ++k)
          {
            rises[k] = dot(gradients[k], hole.ways[k]);
            add_to_part(sums, h, dot(gradients[k], outward(hole.ways[k])),
                        hole.along_edge(k));
          }
        hole.points.set(sums_around(rises, hole.ways), w);
      }
    return sums;
  }
} // namespace CornerMG::internal
