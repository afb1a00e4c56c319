#include "lattice/linear_levels.h"
#include "lattice/packs/pack_solver.h"
#include "lattice/solver.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Call `visit(entry, lanes)` with the first entries of each component. */
    template <typename Visitor>
    void
    for_each_plane(const Space   &space,
                   const Packing &packing,
                   const Visitor &visit)
    {
      const unsigned int n_components = space.layout->n_components;
      packing.for_each_pack([&](const Pack &pack, unsigned int /*k*/) {
        for (unsigned int c = 0; c < n_components; ++c)
          {
            std::array<std::size_t, n_lanes> firsts{};
            for (int lane = 0; lane < n_lanes; ++lane)
              firsts[lane] =
                space.first_slot(pack.patches[lane]) + c * n_points(pack.n);
            vectorized([&]() {
              visit(pack, firsts, pack.first * n_components + c, n_components);
            });
          }
      });
    }

    class LinearLevels : public LatticeSolver
    {
    public:
      LinearLevels(std::shared_ptr<const Discretization> method,
                   const bool                            single_precision)
        : solver(PackSolver::create(make_linear_form(std::move(method)),
                                    single_precision))
      {
      }

      void
      add_level(std::shared_ptr<const PatchMesh> mesh,
                std::shared_ptr<const Space>     own_space,
                const bool                       is_coarsest) override
      {
        space = std::move(own_space);
        solver->add_level(std::move(mesh), is_coarsest, space != nullptr);
      }

      const LinearSolverOnArrays &
      finest() const override
      {
        return *solver;
      }

      Vector
      to_arrays(Vector vector) const override
      {
        Vector result(solver->size());
        copy_to_packs(*space, solver->packing(), vector.begin(),
                      result.begin());
        return result;
      }

      Vector
      from_arrays(Vector vector) const override
      {
        Vector result(space->partition.n_local());
        copy_from_packs(*space, solver->packing(), vector.begin(),
                        result.begin());
        return result;
      }

      std::size_t
      array_size() const override
      {
        return solver->size();
      }

      std::optional<std::pair<double, double>>
      stiffness_range() const override
      {
        return solver->stiffness_range().on_all_ranks(
          space->mesh->communicator);
      }

    private:
      std::unique_ptr<PackSolver>  solver;
      std::shared_ptr<const Space> space;
    };

    /** Call `visit(fine, coarse, weight)` for the points of one component. */
    template <typename Visitor>
    CORNERMG_INLINE void
    for_each_weight(const Patch &patch, const Visitor &visit)
    {
      const int n = patch.n;
      for (unsigned int v = 0; v < 3 && n == 1; ++v)
        for (unsigned int k = 0; k < 3; ++k)
          visit(v, k, patch.weights_in_parent(v)[k]);
      for (int j = 0; j <= n && n > 1; ++j)
        {
          const Slot row   = row_start(n, j);
          const Slot lower = row_start(n / 2, j / 2);
          const Slot upper = row_start(n / 2, (j + 1) / 2);
          for (int i = 0; i <= n - j; ++i)
            {
              visit(row + i, lower + (i + 1) / 2, 0.5);
              visit(row + i, upper + i / 2, 0.5);
            }
        }
    }
    /** The same sums for a patch that was not cut, in loops that vectorize. */
    void
    interpolate_rows(const int           n,
                     const double *const coarse,
                     double *const       fine)
    {
      vectorized([=]() {
        for (int j = 0; j <= n; ++j)
          {
            const double *const lower = coarse + row_start(n / 2, j / 2);
            const double *const upper = coarse + row_start(n / 2, (j + 1) / 2);
            double *__restrict const row = fine + row_start(n, j);
            for (Slot i = 0; i < (n - j + 1) / 2; ++i)
              {
                row[2 * i]     = 0.5 * (lower[i] + upper[i]);
                row[2 * i + 1] = 0.5 * (lower[i + 1] + upper[i]);
              }
            if (j % 2 == 0)
              row[n - j] = lower[(n - j) / 2];
          }
      });
    }
  } // namespace

  template <typename T>
  void
  copy_to_packs(const Space   &space,
                const Packing &packing,
                const T *const from,
                T *const       to)
  {
    for_each_plane(space, packing,
                   [=](const Pack &pack, const auto firsts,
                       const std::size_t first, const std::size_t stride) {
                     Lanes<T> *const lanes =
                       reinterpret_cast<Lanes<T> *>(to) + first;
                     const Lanes<T> used = make_lanes<T>(
                       [&](const int lane) { return lane < pack.n_patches; });
                     for (Slot s = 0, end = n_points(pack.n); s < end; ++s)
                       lanes[s * stride] =
                         used * make_lanes<T>([&](const int lane) {
                           return from[firsts[lane] + s];
                         });
                   });
  }

  template <typename T>
  void
  copy_from_packs(const Space   &space,
                  const Packing &packing,
                  const T *const from,
                  T *const       to)
  {
    for_each_plane(space, packing,
                   [=](const Pack &pack, const auto firsts,
                       const std::size_t first, const std::size_t stride) {
                     const Lanes<T> *const lanes =
                       reinterpret_cast<const Lanes<T> *>(from) + first;
                     // A tile stays in the first cache for all its lanes.
                     constexpr Slot tile = 128;
                     for (Slot start = 0, end = n_points(pack.n); start < end;
                          start += tile)
                       for (int lane = 0; lane < pack.n_patches; ++lane)
                         for (Slot s = start; s < std::min(end, start + tile);
                              ++s)
                           to[firsts[lane] + s] = lanes[s * stride][lane];
                   });
  }

  void
  interpolate_linearly(const Space  &coarse,
                       const Space  &fine,
                       double *const coarse_vector,
                       double *const fine_vector,
                       const bool    transposed)
  {
    const auto transfer = [&](const unsigned int p) {
      const Patch &patch = fine.patch(p);
      for (unsigned int c = 0; c < fine.layout->n_components; ++c)
        {
          double *const high =
            fine_vector + fine.first_slot(p) + c * n_points(patch.n);
          double *const low = coarse_vector + coarse.first_slot(patch.parent) +
                              c * n_points(coarse.size_of(patch.parent));
          if (transposed)
            for_each_weight(patch,
                            [=](const Slot f, const Slot k, const double w) {
                              low[k] += w * high[f];
                            });
          else if (patch.n > 1)
            interpolate_rows(patch.n, low, high);
          else
            for_each_weight(patch,
                            [=](const Slot f, const Slot k, const double w) {
                              high[f] += w * low[k];
                            });
        }
    };
    // The pieces of a cut patch add to the same slots, so not from threads.
    for (unsigned int p = fine.mesh->first_owned;
         p < fine.mesh->end_owned && transposed; ++p)
      transfer(p);
    parallel_for(transposed ? 0 : fine.tasks.size(), [&](const std::size_t t) {
      for (unsigned int p = fine.tasks[t].first_patch;
           p < fine.tasks[t].end_patch; ++p)
        transfer(p);
    });
  }

  std::unique_ptr<LatticeSolver>
  make_linear_solver(std::shared_ptr<const Discretization> method,
                     const bool                            single_precision)
  {
    return std::make_unique<LinearLevels>(std::move(method), single_precision);
  }

  template void
  copy_to_packs(const Space &, const Packing &, const float *, float *);
  template void
  copy_to_packs(const Space &, const Packing &, const double *, double *);
  template void
  copy_from_packs(const Space &, const Packing &, const float *, float *);
  template void
  copy_from_packs(const Space &, const Packing &, const double *, double *);
} // namespace CornerMG::internal
