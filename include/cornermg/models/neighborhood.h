#ifndef cornermg_models_neighborhood_h
#define cornermg_models_neighborhood_h

#include <cornermg/corners/singular_function.h>
#include <cornermg/models/problem.h>

namespace CornerMG
{
  /**
   * The largest sector around a point in which a scalar problem of second order
   * is as simple as at the point itself: straight sides with one condition
   * each, and one material with a constant law. Lengths are those behind the
   * wedge's metric.
   *
   * @code
   * const Neighborhood near(problem, corner);
   * if (near.obstacle.empty())
   *   std::cout << "Green's formula may reach as far as " << near.radius;
   * @endcode
   */
  struct Neighborhood
  {
    /** A coarse edge on a side, between two distances from the apex. */
    struct Stretch
    {
      unsigned int edge;
      double       from;
      double       to;
    };

    /** At a vertex of the coarse mesh. */
    Neighborhood(const Problem &problem, unsigned int vertex);

    /** At a corner, which tells the wedge if held curves divide its vertex. */
    Neighborhood(const Problem &problem, const Corner &corner);

    /** At any point of the domain. */
    Neighborhood(const Problem &problem, Vec2 point);

    Wedge wedge;

    /** Zero if there is no such sector. */
    double radius = 0;

    /** The Material::stiffness. */
    double coefficient = 1;

    /** The coarse edges on the two sides; no_index for a point inside. */
    std::array<unsigned int, 2> edges = {no_index, no_index};

    /** Why Green's formula cannot be used here, or empty. */
    std::string obstacle;

    /** A coarse cell at the apex. */
    unsigned int cell = no_index;

    /** Whether it has a reaction, or a side with Robin's condition. */
    bool has_lower_terms = false;

    /** All edges of each side, from the apex on. */
    std::array<std::vector<Stretch>, 2> sides = {};
  };
} // namespace CornerMG

#endif
