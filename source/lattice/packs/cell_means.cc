#include "lattice/packs/cell_means.h"

namespace CornerMG::internal
{
  StiffnessRange
  find_means(const Packing          &packing,
             const Pack             &pack,
             const RunOfCells       &run,
             const FormulaEvaluator &formula,
             const TriangleRule     &rule,
             Lanes<double> *const    means)
  {
    const int      count = run.count;
    double         values[n_lanes][RunOfCells::longest];
    StiffnessRange range;
    std::fill_n(means, count, Lanes<double>{});
    for (const QuadraturePoint &q : rule)
      {
        for (int lane = 0; lane < n_lanes; ++lane)
          if (const Triangle t =
                packing.patch(pack, lane).cell(run.down, run.first, run.j);
              lane < pack.n_patches)
            formula.evaluate(t.point(q.point), (run.down ? -1. : 1.) * t.edge_1,
                             count, values[lane]);
          else
            std::copy_n(values[lane - 1], count, values[lane]);
        vectorized([&]() {
          using Part = Lanes<double>::Part;
          Part least = Part{} + values[0][0], most = least, sum{};
          for (int i = 0; i < count; ++i)
            {
              const Lanes<double> value = make_lanes<double>(
                [&](const int lane) { return values[lane][i]; });
              means[i] = means[i] + q.weight * value;
              for (const Part &part : value.parts)
                {
                  least = part < least ? part : least;
                  most  = part > most ? part : most;
                  sum += part;
                }
            }
          for (int k = 0; k < n_lanes / 2; ++k)
            range.add({std::isnan(sum[k]) ? -1 : least[k], most[k]});
        });
      }
    return range;
  }
} // namespace CornerMG::internal
