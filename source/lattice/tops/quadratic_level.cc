#include "lattice/packs/pack_level.h"
#include "lattice/tops/iterations.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Whether the matrix of each pack is a QuadraticView. */
    bool
    has_stencils(const Discretization &method)
    {
      const Problem &problem = method.problem();
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (method.has_edge_terms(e))
          return false;
      return problem.has_piecewise_constant_coefficient() &&
             !problem.has_curves() && method.form().is_standard &&
             method.form().annihilates_constants;
    }

    /**
     * The nodes of P2 are the vertices of P1 on cells of half the size. The
     * cycle is for the matrix of a QuadraticView, whatever the form is: it
     * smooths as P1 does on the smaller cells, and moves the second term to the
     * load.
     */
    template <typename T, int C>
    class QuadraticLevel : public TopLevel<T>
    {
    public:
      using V = Value<T, C>;

      QuadraticLevel(const Space                            &space,
                     const LinearForm                       &form,
                     const std::shared_ptr<PackLevel<T, C>> &linear)
        : space(space)
        , fine(std::make_shared<PatchMesh>(space.mesh.get(), false),
               form,
               linear)
        , at_vertices(linear->packing.size)
        , saved(at_vertices.size())
      {
        fine.complete(form);
        if (has_stencils(*space.method))
          this->iteration = make_stencil_iteration(*this, fine);
        else
          {
            fine.drop_precise_matrix();
            this->iteration = make_cell_iteration(*this, fine, space, form);
          }
      }

      std::size_t
      size() const override
      {
        return C * fine.packing.size;
      }

      void
      copy_to_packs(const double *const  from,
                    Lanes<double> *const to) const override
      {
        copy_slots(space, fine.packing, from, to, Slots());
      }

      void
      copy_from_packs(const Lanes<double> *const from,
                      double *const              to) const override
      {
        copy_slots(space, fine.packing, to, from, Slots());
      }

      double
      cycle(Lanes<T> *const          solution,
            Lanes<T> *const          load,
            const MultigridSettings &settings) const override
      {
        V *const                x      = reinterpret_cast<V *>(solution);
        V *const                b      = reinterpret_cast<V *>(load);
        CoarseCorrection<T, C> &coarse = *fine.coarse;
        V *const coarse_x              = coarse.x.begin(), *const coarse_b =
                                                coarse.b.begin();
        V *const values = at_vertices.begin(), *const loads = saved.begin();
        fine.descend(x, b, {settings.cycle, settings.pre_steps}, true,
                     with_second_term(
                       [=](const std::size_t vertex, const std::size_t node) {
                         values[vertex] = x[node];
                       },
                       [=](const std::size_t vertex, std::size_t /*node*/,
                           const V &term) { coarse_b[vertex] += term; }));
        coarse.run(settings, settings.cycle, 1);
        const double product =
          fine.ascend(x, b, {settings.cycle, settings.post_steps}, true,
                      with_second_term(
                        [=](const std::size_t vertex, std::size_t /*node*/) {
                          values[vertex] += coarse_x[vertex] =
                            scaled(quadratic_gain, coarse_x[vertex]);
                        },
                        [=](const std::size_t vertex, const std::size_t node,
                            const V &term) {
                          loads[vertex] = b[node];
                          b[node] += term;
                        }));
        return product - fine.packing.sum_over_packs([&](const Pack &pack,
                                                         const unsigned int k) {
          return vectorized([=, &pack]() {
            double excess = 0;
            for (int j = 0; j <= pack.n / 2; ++j)
              {
                Lanes<T> part{};
                for_each_vertex(pack, k, j,
                                [&](const std::size_t vertex,
                                    const std::size_t node) {
                                  part = part +
                                         dot(b[node] - loads[vertex], x[node]);
                                  b[node] = loads[vertex];
                                });
                excess += total(part);
              }
            return excess;
          });
        });
      }

    private:
      /** For copy_slots(). */
      struct Slots
      {
        template <typename Visitor>
        CORNERMG_INLINE void
        operator()(const Pack &pack,
                   unsigned int /*k*/,
                   const Visitor &visit) const
        {
          const int  n     = pack.n / 2;
          const Slot plane = n_points(n - 1), all = n_points(n) + 3 * plane;
          for (int j = 0; j <= n; ++j)
            for (int i = 0; i <= n - j; ++i)
              for (int c = 0; c < C; ++c)
                {
                  const auto take = [&](const Slot slot, const int di,
                                        const int dj) {
                    visit(c * all + slot,
                          C * (pack.first + row_start(pack.n, 2 * j + dj) +
                               2 * i + di) +
                            c);
                  };
                  take(row_start(n, j) + i, 0, 0);
                  if (i == n - j)
                    continue;
                  const Slot edge = n_points(n) + row_start(n - 1, j) + i;
                  take(edge, 1, 0);
                  take(edge + plane, 1, 1);
                  take(edge + 2 * plane, 0, 1);
                }
        }
      };

      /**
       * Call `visit(vertex, node)` with the places of row j in both vectors.
       */
      template <typename Visitor>
      CORNERMG_INLINE void
      for_each_vertex(const Pack        &pack,
                      const unsigned int k,
                      const int          j,
                      const Visitor     &visit) const
      {
        const std::size_t vertex =
          fine.coarse->level->packing.packs[k].first + row_start(pack.n / 2, j);
        const std::size_t node = pack.first + row_start(pack.n, 2 * j);
        for (std::size_t i = 0, last = pack.n / 2 - j; i <= last; ++i)
          visit(vertex + i, node + 2 * i);
      }

      /**
       * On a pack, call `prepare(vertex, node)`, and then `take(vertex, node, term)` with
       * a quarter of P1's matrix times `at_vertices`.
       */
      template <typename Prepare, typename Take>
      typename PackLevel<T, C>::Hook
      with_second_term(const Prepare &prepare, const Take &take) const
      {
        return [this, prepare, take](const Pack &pack, const unsigned int k) {
          const PackLevel<T, C> &linear = *fine.coarse->level;
          const Pack            &low    = linear.packing.packs[k];
          linear.matrix().run(low, k, [&, prepare, take](const auto &view) {
            const int         n     = low.n;
            const std::size_t first = low.first, first_node = pack.first;
            const V *const    values = &at_vertices[first];
            const auto add = [&](const int i, const int j, const V &product) {
              take(first + row_start(n, j) + i,
                   first_node + row_start(2 * n, 2 * j) + 2 * i,
                   scaled(0.25, product));
            };
            for (int j = -1; j < n; ++j)
              {
                for_each_vertex(pack, k, j + 1, prepare);
                const Row row(n, j);
                for (int i = 1; i < row.last && j > 0; ++i)
                  add(i, j, view.product(row, i, values));
              }
            view.ring_product(values, [&](const int t, Slot /*slot*/,
                                          const V  &product) {
              add(t < n     ? t :
                  t < 2 * n ? 2 * n - t :
                              0,
                  t < n     ? 0 :
                  t < 2 * n ? t - n :
                              3 * n - t,
                  product);
            });
          });
        };
      }

      const Space      &space;
      PackLevel<T, C>   fine;
      mutable Buffer<V> at_vertices, saved;
    };
  } // namespace

  template <typename T, int C>
  std::unique_ptr<TopLevel<T>>
  make_quadratic_level(const Space                            &space,
                       const LinearForm                       &form,
                       const std::shared_ptr<PackLevel<T, C>> &linear)
  {
    return std::make_unique<QuadraticLevel<T, C>>(space, form, linear);
  }

  template std::unique_ptr<TopLevel<float>>
  make_quadratic_level(const Space &,
                       const LinearForm &,
                       const std::shared_ptr<PackLevel<float, 1>> &);
  template std::unique_ptr<TopLevel<double>>
  make_quadratic_level(const Space &,
                       const LinearForm &,
                       const std::shared_ptr<PackLevel<double, 1>> &);
  template std::unique_ptr<TopLevel<double>>
  make_quadratic_level(const Space &,
                       const LinearForm &,
                       const std::shared_ptr<PackLevel<double, 2>> &);
} // namespace CornerMG::internal
