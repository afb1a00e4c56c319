#include "base/inverted.h"
#include "lattice/plates/moment_cell.h"

namespace CornerMG::internal
{
  namespace
  {
    double
    mean_rigidity(const Problem &problem, const FineCell &cell)
    {
      double mean = 0;
      for (const auto &[point, weight] :
           MomentCell::rule(problem.has_constant_law(cell.coarse_cell)))
        mean += weight * problem.coefficient(cell.coarse_cell,
                                             cell.triangle.point(point));
      return mean;
    }
  } // namespace

  MomentCell::MomentCell(const Problem &problem, const FineCell &fine)
    : MomentCell(problem, fine, mean_rigidity(problem, fine))
  {
  }

  MomentCell::MomentCell(const Problem  &problem,
                         const FineCell &fine,
                         const double    rigidity)
  {
    const Triangle &cell     = fine.triangle;
    const double    area     = cell.area();
    const Law       shape    = problem.shape(fine.coarse_cell, cell.origin);
    const Law       softness = inverted(shape);
    const std::array<Vec2, 3> gradients = {cell.gradient({-1, -1}),
                                           cell.gradient({1, 0}),
                                           cell.gradient({0, 1})};

    // The moments with one m, the curvatures with one θ, and sym curl φ.
    std::array<StrainVector, 3> moments, curvatures;
    std::array<StrainVector, 6> curls;
    for (unsigned int f = 0; f < 3; ++f)
      {
        const Vec2   normal = cell.scaled_normal(f);
        const Vec2   a = cell.face((f + 1) % 3), b = cell.face((f + 2) % 3);
        const double m = -dot(normal, normal) / (4 * area * area);
        const double k = 1 / (dot(normal, normal) * area);
        moments[f]     = {m * a.x * b.x, m * a.y * b.y,
                          m * (a.x * b.y + a.y * b.x) / 2};
        curvatures[f]  = {k * normal.x * normal.x, k * normal.y * normal.y,
                          2 * k * normal.x * normal.y};
        curls[f]       = {gradients[f].y, 0, -gradients[f].x / 2};
        curls[3 + f]   = {0, -gradients[f].x, gradients[f].y / 2};
        normals[f]     = dot(edge_normal(cell, f), normal) > 0 ? 1 : -1;
        for (unsigned int v = 0; v < 3; ++v)
          slopes[f][v] = dot(normal, gradients[v]);
      }

    const auto energy = [&](const StrainVector &a, const StrainVector &b) {
      return area / rigidity * contract(stress_of(softness, a), b);
    };
    for (unsigned int f = 0; f < 3; ++f)
      for (unsigned int g = 0; g < 3; ++g)
        {
          compliance[f][g] = energy(moments[f], moments[g]);
          stiffness[f][g] =
            area * rigidity *
            contract(stress_of(shape, curvatures[f]), curvatures[g]);
        }
    for (unsigned int i = 0; i < 6; ++i)
      {
        for (unsigned int f = 0; f < 3; ++f)
          turns_of_stress_function[f][i] = energy(moments[f], curls[i]);
        for (unsigned int j = 0; j <= i; ++j)
          stress_function_matrix[i][j] = stress_function_matrix[j][i] =
            energy(curls[i], curls[j]);
      }
  }
} // namespace CornerMG::internal
