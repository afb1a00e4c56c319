#include <cornermg/fe/hsieh_clough_tocher.h>

namespace CornerMG
{
  namespace
  {
    /**
     * Bézier ordinates [i][j] of a cubic; the powers belong to vertices 1 and
     * 2.
     */
    using Net = std::array<std::array<double, 4>, 4>;

    /**
     * One step of de Casteljau's algorithm, for a point or (sum 0) a direction.
     */
    Net
    reduce(const Net         &net,
           const unsigned int degree,
           const Vec2         p,
           const double       sum)
    {
      Net result{};
      for (unsigned int i = 0; i < degree; ++i)
        for (unsigned int j = 0; i + j < degree; ++j)
          result[i][j] = (sum - p.x - p.y) * net[i][j] + p.x * net[i + 1][j] +
                         p.y * net[i][j + 1];
      return result;
    }

    PointValue
    evaluate(const Net &net, const Triangle &piece, const Vec2 p)
    {
      const Vec2 x         = piece.reference_direction({1, 0});
      const Vec2 y         = piece.reference_direction({0, 1});
      const Net  quadratic = reduce(net, 3, p, 1);
      const Net  linear    = reduce(quadratic, 2, p, 1);
      const auto second    = [&](const Vec2 a, const Vec2 b) {
        return 6 * reduce(reduce(quadratic, 2, a, 0), 1, b, 0)[0][0];
      };
      return {reduce(linear, 1, p, 1)[0][0],
              {3 * reduce(linear, 1, x, 0)[0][0],
               3 * reduce(linear, 1, y, 0)[0][0]},
              {second(x, x), second(y, y), second(x, y)}};
    }

    /**
     * The cubics of the three pieces, each with its face first and the centroid
     * last.
     */
    std::array<Net, 3>
    make_nets(const Triangle                &cell,
              const std::array<Triangle, 3> &pieces,
              const std::array<double, 12>  &unknowns)
    {
      std::array<Net, 3> nets{};
      for (unsigned int f = 0; f < 3; ++f)
        {
          const Triangle &piece         = pieces[f];
          const auto      tangent_plane = [&](const unsigned int v,
                                         const Vec2         step) {
            return unknowns[v] +
                   dot({unknowns[6 + 2 * v], unknowns[7 + 2 * v]}, step) / 3;
          };
          const unsigned int next = (f + 1) % 3;
          Net               &b    = nets[f];
          b[0][0]                 = unknowns[f];
          b[1][0]                 = tangent_plane(f, piece.edge_1);
          b[0][1]                 = tangent_plane(f, piece.edge_2);
          b[3][0]                 = unknowns[next];
          b[2][0]                 = tangent_plane(next, -1. * piece.edge_1);
          b[2][1] = tangent_plane(next, piece.edge_2 - piece.edge_1);

          // The slope at the midpoint is affine in the one inner ordinate.
          const Vec2 normal = edge_normal(cell, f);
          b[1][1]           = (unknowns[3 + f] -
                     dot(normal, evaluate(b, piece, {0.5, 0}).gradient)) /
                    (1.5 * piece.reference_direction(normal).y);
        }

      // The remaining ordinates follow from smoothness across the inner edges.
      double center = 0;
      for (unsigned int f = 0; f < 3; ++f)
        {
          Net &previous = nets[(f + 2) % 3];
          nets[f][0][2] = previous[1][2] =
            (nets[f][1][1] + previous[1][1] + nets[f][0][1]) / 3;
          center += nets[f][0][2] / 3;
        }
      for (Net &net : nets)
        net[0][3] = center;
      return nets;
    }
  } // namespace

  std::array<PointValue, 12>
  hsieh_clough_tocher_basis(const Triangle &cell, const Vec2 reference_point)
  {
    std::array<Triangle, 3> pieces;
    for (unsigned int f = 0; f < 3; ++f)
      pieces[f] = cell.part({reference_vertices[f],
                             reference_vertices[(f + 1) % 3],
                             {1. / 3, 1. / 3}});
    const std::array<double, 3> heights = {reference_point.y,
                                           1 - reference_point.x -
                                             reference_point.y,
                                           reference_point.x};
    const unsigned int          f =
      std::min_element(heights.begin(), heights.end()) - heights.begin();
    const Vec2 point = pieces[f].reference_direction(
      cell.direction(reference_point - reference_vertices[f]));

    std::array<PointValue, 12> basis;
    for (unsigned int i = 0; i < basis.size(); ++i)
      {
        std::array<double, 12> unknowns{};
        unknowns[i] = 1;
        basis[i] =
          evaluate(make_nets(cell, pieces, unknowns)[f], pieces[f], point);
      }
    return basis;
  }
} // namespace CornerMG
