#include <cornermg/base/threads.h>

#include "lattice/flush_subnormals.h"
#include "lattice/rows/interior.h"
#include "lattice/rows/stencils.h"

namespace CornerMG::internal
{

  template <typename Number>
  Interior<Number>::Interior(const Space               &space,
                             const Space               &coarse,
                             const std::vector<double> &weights)
    : space(space)
    , coarse(coarse)
    , transfer(coarse, space)
    , stencils(weights.begin(), weights.end())
  {
    const Layout    &layout = *space.layout;
    const PatchMesh &mesh   = *space.mesh;
    stencils.resize((mesh.end_owned - mesh.first_owned) * layout.terms.size());
    for (unsigned int p = mesh.first_owned; p < mesh.end_owned; ++p)
      {
        const int n = space.size_of(p);
        if (n > 1)
          order.push_back(p);
        if (const int length = n - 3 * layout.margin + 1;
            length > 0 && !weights.empty())
          {
            const std::vector<double> factor = factor_line(
              layout, &weights[(p - mesh.first_owned) * layout.terms.size()],
              length, std::numeric_limits<Number>::epsilon());
            factors.insert(factors.end(), factor.begin(), factor.end());
          }
        factor_starts.push_back(factors.size());
      }

    std::stable_sort(order.begin(), order.end(),
                     [&](const unsigned int a, const unsigned int b) {
                       return space.size_of(a) > space.size_of(b);
                     });
    for (std::size_t k = 0, slots = 0; k < order.size(); ++k)
      {
        slots += space.first_slot(order[k] + 1) - space.first_slot(order[k]);
        if (k + 1 == order.size() || slots >= Space::slots_per_task)
          {
            task_starts.push_back(k + 1);
            slots = 0;
          }
      }
  }

  template <typename Number>
  void
  Interior<Number>::run(const Kernel        kernel,
                        Number *const       x,
                        const Number *const b,
                        const bool          smooth,
                        Number *const       coarse_vector) const
  {
    const Layout     &layout = *space.layout;
    const std::size_t entries_per_vertex =
      layout.members.size() * (2 * layout.bandwidth + 1);
    const auto describe = [&](const unsigned int p) -> PatchWork<Number> {
      const unsigned int own = p - space.mesh->first_owned;
      const int          n   = space.size_of(p);
      const std::size_t  n_factor_entries =
        factor_starts[own + 1] - factor_starts[own];
      return {&layout,
              n,
              &stencils[own * layout.terms.size()],
              x + space.first_slot(p),
              b + space.first_slot(p),
              smooth && n >= 3 * layout.margin,
              factors.data() + factor_starts[own],
              n_factor_entries == 0 ?
                0 :
                static_cast<int>(n_factor_entries / entries_per_vertex),
              &transfer.shape,
              transfer.weights_of(own),
              coarse_vector == nullptr ?
                nullptr :
                coarse_vector + coarse.first_slot(transfer.shape.ratio == 1 ?
                                                    p :
                                                    space.parent_of(p))};
    };
    parallel_for(task_starts.size() - 1, [&](const std::size_t t) {
      [[maybe_unused]] const FlushSubnormals flush;
      for (std::size_t k = task_starts[t]; k < task_starts[t + 1]; ++k)
        kernel(describe(order[k]));
    });
  }

  template <typename Number>
  void
  Interior<Number>::descend(Number *const       x,
                            const Number *const b,
                            const bool          smooth,
                            Number *const       coarse_b) const
  {
    run(Kernels<Number>::get().descend, x, b, smooth, coarse_b);
  }

  template <typename Number>
  void
  Interior<Number>::ascend(Number *const       x,
                           const Number *const b,
                           const bool          smooth,
                           Number *const       coarse_x) const
  {
    run(Kernels<Number>::get().ascend, x, b, smooth, coarse_x);
  }

  template class Interior<float>;
  template class Interior<double>;
} // namespace CornerMG::internal
