#include <cornermg/base/exceptions.h>

#include <deal.II/lac/lapack_templates.h>

#include "multigrid/woodbury.h"

namespace CornerMG::internal
{
  Woodbury::Woodbury(
    const unsigned int                                       rank,
    const std::function<double(unsigned int, unsigned int)> &product)
    : pivots(rank)
  {
    for (unsigned int j = 0; j < rank; ++j)
      for (unsigned int i = 0; i < rank; ++i)
        factors.push_back((i == j ? 1 : 0) - product(i, j));
    const int n    = static_cast<int>(rank);
    int       info = 0;
    if (n > 0)
      dealii::getrf(&n, &n, factors.data(), &n, pivots.data(), &info);
    internal::require<Exception>(info == 0,
                                 "The system with its singular functions is "
                                 "singular on this mesh. Refine it.");
  }

  void
  Woodbury::solve(std::vector<double> &vector) const
  {
    internal::require(vector.size() == pivots.size(), "The vector has ",
                      vector.size(), " entries for the rank ", pivots.size(),
                      ".");
    const int n    = static_cast<int>(pivots.size());
    const int one  = 1;
    int       info = 0;
    if (n > 0)
      dealii::getrs("N", &n, &one, factors.data(), &n, pivots.data(),
                    vector.data(), &n, &info);
  }
} // namespace CornerMG::internal
