#include "lattice/packs/law_terms.h"

namespace CornerMG::internal
{
  std::vector<LawTerm>
  split_law(const Material &material, const Strain strain)
  {
    const Formula       &a = material.stiffness;
    const auto          &d = material.shape;
    std::vector<LawTerm> terms;
    for (unsigned int i = 0; i < n_entries(strain); ++i)
      for (unsigned int j = i; j < n_entries(strain); ++j)
        {
          if (!d[i][j].is_identical(d[j][i]))
            return {};
          Law unit{};
          unit[i][j] = unit[j][i] = 1;
          if (!d[i][j].is_zero())
            terms.push_back({unit, FormulaEvaluator({a * d[i][j]}), i != j});
        }

    // Sylvester's criterion, as the pivots of an elimination.
    const Formula minor = d[0][0] * d[1][1] - d[0][1] * d[0][1];
    const auto    watch = [&](const Formula &pivot) {
      terms.push_back({{}, FormulaEvaluator({a * pivot}), false});
    };
    watch(minor / Formula::call("max", {d[0][0], d[1][1]}));
    if (n_entries(strain) == 3)
      watch(d[2][2] +
            (2 * d[0][1] * d[0][2] * d[1][2] - d[0][0] * d[1][2] * d[1][2] -
             d[1][1] * d[0][2] * d[0][2]) /
              minor);
    return terms;
  }
} // namespace CornerMG::internal
