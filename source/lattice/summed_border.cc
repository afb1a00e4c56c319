#include <cornermg/base/threads.h>

#include "lattice/band_assembly.h"
#include "lattice/border.h"
#include "lattice/tridiagonal.h"
#include "multigrid/block_gauss_seidel.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * Call `visit(t, slot)` for the 3n points around a patch, face after face.
     */
    template <typename Visitor>
    void
    walk_around(const int n, const Visitor &visit)
    {
      for (int t = 0; t < n; ++t)
        visit(t, t);
      int slot = n;
      for (int t = 0; t < n; slot += n - t++)
        visit(n + t, slot);
      for (int t = 0; t < n; slot -= 2 + t++)
        visit(2 * n + t, slot);
    }

    /**
     * The weights of the parent's three slots in slot v of a patch that was cut
     * from it.
     */
    std::array<double, 3>
    weights_in_parent(const Patch &patch, const unsigned int v)
    {
      const Vec2 place = patch.place_in_parent[v];
      return {std::abs(1 - place.x - place.y) < 1e-14 ? 0 :
                                                        1 - place.x - place.y,
              place.x, place.y};
    }

    template <typename Visitor>
    void
    for_each_patch(const Space &space, const Visitor &visit)
    {
      parallel_for(space.tasks.size(), [&](const std::size_t t) {
        for (unsigned int p = space.tasks[t].first_patch;
             p < space.tasks[t].end_patch; ++p)
          visit(p, space.size_of(p));
      });
    }

    /**
     * Relaxes along the lines of the skeleton, where the residual is the sum of
     * each patch's part. Around thin and tiny patches that is too weak, and
     * lines through a band follow it.
     */
    template <typename Number>
    class SummedBorder : public Border<Number>
    {
    public:
      SummedBorder(const Space               &space,
                   const Space               &coarse,
                   const std::vector<double> &stencils)
        : space(space)
        , coarse(coarse)
        , first_patch(space.mesh->first_owned)
      {
        for (std::size_t k = 0; k < stencils.size(); k += 7)
          couplings.push_back(
            {-stencils[k + 2] / 2, -stencils[k + 1] / 2, -stencils[k] / 2});
        number_nodes();
        factorize();
        if (std::any_of(space.mesh->patches.begin(), space.mesh->patches.end(),
                        needs_band))
          {
            const BandAssembly band(space, BandAssembly::Extent::where_needed);
            lines.emplace(band.rows, band.positions, band.blocks,
                          space.partition);
          }
      }

      void
      prepare(Number *const b) const override
      {
        if (lines)
          space.partition.update_ghosts(b);
      }

      /**
       * Here a second sweep costs a third more and saves a third of the
       * iterations.
       */
      unsigned int
      sweeps_per_step() const override
      {
        return 2;
      }

      void
      smooth(Number *const       x,
             const Number *const b,
             const bool          backward) const override
      {
        const auto sweep_lines = [&]() {
          lines->sweep(x, b, backward);
          space.distribute(x);
        };
        if (lines && backward)
          sweep_lines();
        sum_products(x, parts.data(), sums.data());
        for (std::size_t k = 0; k < free_nodes.size(); ++k)
          sums[free_nodes[k]] = b[space.border[k]] - sums[free_nodes[k]];
        along_skeleton.solve(sums.data());
        skeleton.update_ghosts(sums.data());
        for_each_patch(space, [&](const unsigned int p, const int n) {
          Number *const             values = x + space.first_slot(p);
          const unsigned int *const around = &nodes[starts[p - first_patch]];
          walk_around(n, [&](const int t, const int slot) {
            values[slot] += sums[around[t]];
          });
        });
        if (lines && !backward)
          sweep_lines();
      }

      void
      restrict_residual(Number *const       x,
                        const Number *const b,
                        Number *const       coarse_b) const override
      {
        for_each_patch(space, [&](const unsigned int p, const int n) {
          Number *const       r   = &parts[starts[p - first_patch]];
          const Number *const rhs = b + space.first_slot(p);
          multiply_around(p, n, x + space.first_slot(p), r);
          walk_around(n, [&](const int t, const int slot) {
            r[t] = rhs[slot] - r[t];
          });
          Number *const sum = coarse_b + coarse.first_slot(space.parent_of(p));
          walk_around(n / 2, [&](const int t, const int slot) {
            sum[slot] +=
              r[2 * t] + (r[2 * t + 1] + r[t == 0 ? 3 * n - 1 : 2 * t - 1]) / 2;
          });
        });
        // The four pieces of a cut patch write to the same slots, so not from
        // threads.
        for (const unsigned int p : cut_patches)
          for (unsigned int v = 0; v < 3; ++v)
            {
              const std::array<double, 3> weights =
                weights_in_parent(space.patch(p), v);
              for (unsigned int k = 0; k < 3; ++k)
                coarse_b[coarse.first_slot(space.parent_of(p)) + k] +=
                  static_cast<Number>(weights[k]) *
                  parts[starts[p - first_patch] + v];
            }
      }

      void
      add_prolongation(Number *const x, Number *const coarse_x) const override
      {
        interpolate_on_borders(coarse, space, coarse_x, x);
      }

      void
      multiply(const float *const p, double *const product) const override
      {
        multiply_in_double(p, product);
      }

      void
      multiply(const double *const p, double *const product) const override
      {
        multiply_in_double(p, product);
      }

    private:
      /** Number the vertices of the skeleton in the order of their masters. */
      void
      number_nodes()
      {
        const PatchMesh          &mesh = *space.mesh;
        std::vector<unsigned int> numbers(mesh.n_skeleton_vertices(), no_index);
        unsigned int              n_nodes = 0;
        for (unsigned int p = 0; p < mesh.end_owned; ++p)
          {
            const Patch &patch = mesh.patches[p];
            if (mesh.owns(p))
              starts.push_back(nodes.size());
            if (mesh.owns(p) && patch.n == 1)
              cut_patches.push_back(p);
            for (unsigned int f = 0; f < 3; ++f)
              mesh.for_each_vertex_of_face(
                patch, f, [&](int /*t*/, const unsigned int vertex) {
                  if (numbers[vertex] == no_index)
                    {
                      numbers[vertex] = n_nodes++;
                      if (mesh.owns(p))
                        (space.is_held(vertex) ? held_nodes : free_nodes)
                          .push_back(free_nodes.size() + held_nodes.size());
                    }
                  if (mesh.owns(p))
                    nodes.push_back(numbers[vertex]);
                });
          }
        const bool is_parallel = mesh.communicator.size() > 1;
        skeleton =
          Partition(mesh.communicator, free_nodes.size() + held_nodes.size(),
                    is_parallel ? nodes : std::vector<unsigned int>());
        for (std::size_t k = 0; is_parallel && k < nodes.size(); ++k)
          nodes[k] = skeleton.to_local(nodes[k]);
        parts.resize(nodes.size());
        sums.resize(Tridiagonal<Number>::padded(skeleton.n_local()));
      }

      /**
       * Nodes with consecutive numbers are solved together; other couplings
       * among them add to the diagonal.
       */
      void
      factorize()
      {
        std::vector<double> diagonal(skeleton.n_local()),
          lower(diagonal.size());
        const auto couple = [&](const unsigned int a, const unsigned int b,
                                const double weight, const bool may_link) {
          const auto [low, high] = std::minmax(a, b);
          if (may_link && high == low + 1 &&
              (high < skeleton.n_owned() ||
               skeleton.to_global(high) == skeleton.to_global(low) + 1))
            lower[high] -= weight;
          else
            for (const unsigned int node : {a, b})
              diagonal[node] += std::abs(weight) / 2;
        };
        for (unsigned int p = first_patch; p < space.mesh->end_owned; ++p)
          {
            const int                 n      = space.size_of(p);
            const unsigned int *const around = &nodes[starts[p - first_patch]];

            for (int f = 0; f < 3; ++f)
              {
                const auto [along, ahead, behind] =
                  rotated_couplings<double>(p, f);

                const unsigned int *const node = around + f * n;
                diagonal[node[0]] += along + behind;
                for (int t = 1; t < n; ++t)
                  diagonal[node[t]] += 2 * (along + ahead + behind);
                for (int t = 0; t < n; ++t)
                  couple(node[t],
                         f == 2 && t + 1 == n ? around[0] : node[t + 1], along,
                         true);
                if (n > 1)
                  couple(node[1], f == 0 ? around[3 * n - 1] : node[-1],
                         2 * ahead, false);
              }
          }
        for (std::vector<double> *const entries : {&diagonal, &lower})
          {
            skeleton.compress(entries->data());
            entries->resize(skeleton.n_owned());
          }
        for (const unsigned int node : held_nodes)
          diagonal[node] = 0;
        along_skeleton =
          Tridiagonal<Number>(std::move(diagonal), std::move(lower));
      }

      /** One cell's couplings along face f and the two faces after it. */
      template <typename Out>
      std::array<Out, 3>
      rotated_couplings(const unsigned int p, const int f) const
      {
        const std::array<double, 3> &c = couplings[p - first_patch];
        return {static_cast<Out>(c[f]), static_cast<Out>(c[(f + 1) % 3]),
                static_cast<Out>(c[(f + 2) % 3])};
      }

      /** A patch's part of A x at the points around it. */
      template <typename In, typename Out>
      void
      multiply_around(const unsigned int p,
                      const int          n,
                      const In *const    x,
                      Out *const         result) const
      {
        // `next(t, slot)` is the slot after that of point t; `apex` is that of
        // the cell between the two.
        const auto along_face = [&](const int f, int slot, const auto &next,
                                    const auto &apex) {
          const auto [along, ahead, behind] = rotated_couplings<Out>(p, f);
          Out value                         = x[slot];
          Out carried                       = 0;
          for (int t = 0; t < n; ++t)
            {
              const Out inner     = x[apex(slot, next(t, slot))];
              const Out following = x[slot = next(t, slot)];
              const Out flux      = along * (value - following);
              result[f * n + t] =
                carried + flux +
                (t == 0 ? behind : 2 * behind) * (value - inner);
              carried = 2 * ahead * (following - inner) - flux;
              value   = following;
            }
        };
        along_face(
          0, 0, [](int /*t*/, const int slot) { return slot + 1; },
          [n](const int slot, int /*next*/) { return slot + n + 1; });
        along_face(
          1, n, [n](const int t, const int slot) { return slot + n - t; },
          [](const int slot, int /*next*/) { return slot - 1; });
        along_face(
          2, n * (n + 3) / 2,
          [](const int t, const int slot) { return slot - 2 - t; },
          [](int /*slot*/, const int next) { return next + 1; });
      }

      template <typename In, typename Out>
      void
      sum_products(const In *const x,
                   Out *const      products,
                   Out *const      totals) const
      {
        for_each_patch(space, [&](const unsigned int p, const int n) {
          multiply_around(p, n, x + space.first_slot(p),
                          products + starts[p - first_patch]);
        });
        std::fill_n(totals, skeleton.n_local(), Out(0));
        for (std::size_t k = 0; k < nodes.size(); ++k)
          totals[nodes[k]] += products[k];
        skeleton.compress(totals);
      }

      template <typename In>
      void
      multiply_in_double(const In *const p, double *const product) const
      {
        precise.resize(parts.size() + sums.size());
        double *const totals = precise.data() + parts.size();
        sum_products(p, precise.data(), totals);
        for (std::size_t k = 0; k < free_nodes.size(); ++k)
          product[k] = totals[free_nodes[k]];
      }

      const Space                       &space;
      const Space                       &coarse;
      unsigned int                       first_patch;
      std::vector<std::array<double, 3>> couplings;
      std::vector<unsigned int>          cut_patches;

      /**
       * The node of each point around each patch, and where the points of a
       * patch start.
       */
      std::vector<unsigned int> nodes;
      std::vector<unsigned int> starts;
      Partition                 skeleton;

      /** This rank's nodes; the free ones match Space::border. */
      std::vector<unsigned int>               free_nodes;
      std::vector<unsigned int>               held_nodes;
      Tridiagonal<Number>                     along_skeleton;
      std::optional<BlockGaussSeidel<Number>> lines;

      mutable std::vector<Number> parts;
      mutable std::vector<Number> sums;
      mutable std::vector<double> precise;
    };
  } // namespace

  template <typename Number>
  void
  interpolate_on_borders(const Space        &coarse,
                         const Space        &fine,
                         const Number *const coarse_vector,
                         Number *const       fine_vector)
  {
    for_each_patch(fine, [&](const unsigned int p, const int n) {
      const Number *const from =
        coarse_vector + coarse.first_slot(fine.parent_of(p));
      Number *const to = fine_vector + fine.first_slot(p);
      if (n == 1)
        {
          for (unsigned int v = 0; v < 3; ++v)
            {
              const std::array<double, 3> weights =
                weights_in_parent(fine.patch(p), v);
              to[v] += static_cast<Number>(weights[0] * from[0] +
                                           weights[1] * from[1] +
                                           weights[2] * from[2]);
            }
          return;
        }
      thread_local std::vector<Number> scratch;
      scratch.resize(std::max<std::size_t>(scratch.size(), 3 * n / 2 + 1));
      Number *const around = scratch.data();
      walk_around(n / 2,
                  [&](const int t, const int slot) { around[t] = from[slot]; });
      around[3 * n / 2] = around[0];
      walk_around(n, [&](const unsigned int t, const int slot) {
        to[slot] += (around[t / 2] + around[(t + 1) / 2]) / 2;
      });
    });
  }

  template <typename Number>
  std::unique_ptr<Border<Number>>
  make_summed_border(const Space               &space,
                     const Space               &coarse,
                     const std::vector<double> &stencils)
  {
    return std::make_unique<SummedBorder<Number>>(space, coarse, stencils);
  }

  template void
  interpolate_on_borders(const Space &,
                         const Space &,
                         const double *,
                         double *);
  template std::unique_ptr<Border<float>>
  make_summed_border(const Space &, const Space &, const std::vector<double> &);
  template std::unique_ptr<Border<double>>
  make_summed_border(const Space &, const Space &, const std::vector<double> &);
} // namespace CornerMG::internal
