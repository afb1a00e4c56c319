#include <cornermg/forms/discretization.h>

namespace CornerMG
{
  void
  Discretization::add_sliding_terms(const Cell        &cell,
                                    const unsigned int face,
                                    const CellMatrix   matrix) const
  {
    const auto measure = [](const Shapes &shapes) {
      double sum = 0;
      for (const Shapes::Point &point : shapes.points)
        sum += point.weight;
      return sum;
    };
    const unsigned int p = degree_on(cell);
    Shapes             shapes;
    cell.tabulate(1, shapes);
    const double area = measure(shapes);
    // Chords that are held at both ends would lock, as their normals differ.
    const bool may_be_chord = p == 1 && cell.own_degree == 0 &&
                              problem().has_curves() &&
                              problem().cell_map(cell.coarse_cell).is_curved();
    cell.tabulate_face(face, may_be_chord ? 1 : p + 3, shapes);
    // A stress on a face is at most p (p + 1) |e| / (2 |T|) times that in the
    // cell, in the square mean. A cell may have two such faces, and may be
    // curved.
    const double penalty = 2. * p * (p + 1) * measure(shapes) / area;

    const Strain                strain   = problem().strain;
    const std::vector<Unknown> &unknowns = cell.unknowns();
    std::vector<double> values(unknowns.size()), stresses(unknowns.size());
    for (unsigned int q = 0; q < shapes.points.size(); ++q)
      {
        const auto [place, weight, n] = shapes.points[q];
        const StrainVector stretch    = {n.x * n.x, n.y * n.y, 2 * n.x * n.y};
        const StrainVector stress =
          stress_of(problem().law(cell.coarse_cell, place), stretch);
        for (unsigned int i = 0; i < unknowns.size(); ++i)
          {
            values[i] =
              shapes(q, i).value * (unknowns[i].component == 0 ? n.x : n.y);
            stresses[i] = contract(stress, strain_of(strain, shapes(q, i),
                                                     unknowns[i].component));
          }
        const double factor = penalty * contract(stress, stretch);
        for (unsigned int i = 0; i < unknowns.size(); ++i)
          for (unsigned int j = 0; j <= i; ++j)
            matrix(j, i) = matrix(i, j) +=
              weight * (factor * values[i] * values[j] -
                        stresses[i] * values[j] - values[i] * stresses[j]);
      }
  }
} // namespace CornerMG
