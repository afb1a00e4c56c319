#include "lattice/packs/cell_means.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The matrices of one cell in each lane. */
    template <int C>
    struct CellCouplings
    {
      /** Add a matrix to a lane. Without @p has_sums, its rows sum to zero. */
      void
      add(const int lane, const LocalMatrix &matrix, const bool has_sums)
      {
        const auto block = [&](const int a, const int b) {
          return make_matrix<C, C>(
            [&](int c, int d) { return matrix[3 * c + a][3 * d + b]; });
        };
        for (int v = 0; v < 3; ++v)
          {
            add_to_lane(along[v], lane, block(v, (v + 1) % 3));
            if (has_sums)
              add_to_lane(sums[v], lane,
                          block(v, 0) + block(v, 1) + block(v, 2));
          }
      }

      /** From vertex f to the next. */
      std::array<Block<double, C>, 3> along{};
      std::array<Block<double, C>, 3> sums{};
    };

    /** Assembles one pack. */
    template <int C>
    class PackAssembler
    {
    public:
      PackAssembler(const Packing         &packing,
                    const LinearForm      &form,
                    const unsigned int     k,
                    PackMatrix<double, C> &matrix)
        : packing(packing)
        , form(form)
        , pack(packing.packs[k])
        , n(pack.n)
        , stencils(&matrix.stencils[matrix.starts[k]])
        , ring(&matrix.ring[matrix.ring_starts[k]])
      {
        if (!pack.varies)
          assemble_constant();
        else if (!add_terms())
          add_cell_by_cell();
        if (pack.has_edge_terms)
          add_edge_terms();
        if (pack.varies)
          copy_ring();
      }

      StiffnessRange range;

    private:
      FineCell
      cell(const int lane, const bool down, const int i, const int j) const
      {
        const Patch &patch = packing.patch(pack, lane);
        return {patch.cell(down, i, j), patch.coarse_cell, packing.mesh->level};
      }

      CellCouplings<C>
      couplings_of(const bool down, const int i, const int j) const
      {
        CellCouplings<C> couplings;
        LocalMatrix      matrix{};
        for (int lane = 0; lane < n_lanes; ++lane)
          {
            if (lane < pack.n_patches)
              matrix = form.cell_matrix(cell(lane, down, i, j));
            couplings.add(lane, matrix, !form.annihilates_constants);
          }
        return couplings;
      }

      /** An inner edge has a cell and its point reflection. */
      void
      assemble_constant()
      {
        const auto [along, sums]     = couplings_of(false, 0, 0);
        const Block<double, C> third = sums[0] + sums[1] + sums[2];
        *stencils                    = {along[0] + transposed(along[0]),
                                        along[2] + transposed(along[2]),
                                        along[1] + transposed(along[1]), third + third};
        for (int f = 0, count = stencils_per_face(pack); f < 3; ++f)
          for (int t = 0; t < count; ++t)
            ring[f * count + t] = {along[f], t == 0 ? sums[f] : third};
      }

      CORNERMG_INLINE void
      add_cell(const bool              down,
               const Row              &row,
               const int               i,
               const CellCouplings<C> &cell,
               const bool              has_sums) const
      {
        Stencil<double, C> *const here  = stencils + row.here + i;
        Stencil<double, C> *const above = stencils + row.above + i;
        if (down)
          {
            above[0].east += transposed(cell.along[0]);
            here[0].slant += transposed(cell.along[1]);
            here[1].north += cell.along[2];
          }
        else
          {
            here[0].east += cell.along[0];
            here[0].slant += cell.along[1];
            here[0].north += transposed(cell.along[2]);
          }
        if (!has_sums)
          return;
        (down ? above[1] : here[0]).sum += cell.sums[0];
        (down ? above[0] : here[1]).sum += cell.sums[1];
        (down ? here[1] : above[0]).sum += cell.sums[2];
      }

      void
      add_cell_by_cell()
      {
        const Problem &problem = packing.mesh->problem();
        for (int j = 0; j < n; ++j)
          for (const bool down : {false, true})
            for (int i = 0; i < n - j - (down ? 1 : 0); ++i)
              add_cell(down, Row(n, j), i, couplings_of(down, i, j), true);
        for (int lane = 0; lane < pack.n_patches; ++lane)
          for (int j = 0; j < n; ++j)
            for (int i = 0; i < n - j; ++i)
              {
                const FineCell fine = cell(lane, false, i, j);
                const Law      law =
                  problem.law(fine.coarse_cell, fine.triangle.center());
                const double larger = std::max(law[0][0], law[1][1]);
                range.add(
                  {(law[0][0] * law[1][1] - law[0][1] * law[0][1]) / larger,
                   larger});
              }
      }

      /** The factors of a term for a run, in all lanes. */
      void
      evaluate(const LinearForm::Term &term,
               const RunOfCells       &run,
               Lanes<double> *const    factors)
      {
        const StiffnessRange met =
          find_means(packing, pack, run, *term.factor, term.points, factors);
        if (term.has_any_sign)
          return;
        if (term.is_stiffness)
          range.add(met);
        // The form itself says where the data is bad.
        if (!(met.most < 1e100 &&
              (term.is_stiffness ? met.least > 1e-100 : met.least >= 0)))
          for (int i = run.first; i < run.first + run.count; ++i)
            couplings_of(run.down, i, run.j);
        for (int i = 0; i < run.count && term.divides; ++i)
          factors[i] = reciprocal(factors[i]);
      }

      /** Use LinearForm::terms(), if it has any. */
      bool
      add_terms()
      {
        std::vector<LinearForm::Term> terms;
        std::vector<CellCouplings<C>> couplings;
        for (int lane = 0; lane < n_lanes; ++lane)
          {
            terms = form.terms(cell(lane, false, 0, 0));
            couplings.resize(terms.size());
            for (std::size_t t = 0; t < terms.size(); ++t)
              couplings[t].add(lane, terms[t].matrix, !terms[t].is_stiffness);
          }

        Lanes<double> factors[RunOfCells::longest];
        for_each_run(n, [&](const RunOfCells &run) {
          for (std::size_t t = 0; t < terms.size(); ++t)
            {
              evaluate(terms[t], run, factors);
              vectorized([&]() {
                const Row               row(n, run.j);
                const CellCouplings<C> &unit = couplings[t];
                for (int i = 0; i < run.count; ++i)
                  {
                    const Lanes<double> a = factors[i];
                    add_cell(run.down, row, run.first + i,
                             {{scaled(a, unit.along[0]),
                               scaled(a, unit.along[1]),
                               scaled(a, unit.along[2])},
                              {scaled(a, unit.sums[0]), scaled(a, unit.sums[1]),
                               scaled(a, unit.sums[2])}},
                             !terms[t].is_stiffness);
                  }
              });
            }
        });
        return !terms.empty();
      }

      void
      add_edge_terms()
      {
        for (int lane = 0; lane < n_lanes; ++lane)
          for (int f = 0; f < 3; ++f)
            {
              const Patch       &patch = packing.patch(pack, lane);
              const unsigned int edge  = packing.mesh->boundary_edge(patch, f);
              if (edge == no_index || !form.has_edge_terms(edge))
                continue;
              for (int t = 0; t < n; ++t)
                {
                  const auto [i, j] = patch.cell_on_face(f, t);
                  const LocalMatrix matrix =
                    form.edge_matrix({cell(lane, false, i, j),
                                      static_cast<unsigned int>(f)},
                                     edge);
                  CellCouplings<C> terms;
                  terms.add(lane, matrix, true);
                  if (pack.varies)
                    add_cell(false, Row(n, j), i, terms, true);
                  else
                    add_on_face(f, t, matrix, terms);
                }
            }
      }

      void
      add_on_face(const int               f,
                  const int               t,
                  const LocalMatrix      &matrix,
                  const CellCouplings<C> &terms)
      {
        require(matrix[(f + 2) % 3] == LocalVector{},
                "The method's weak condition has a flux term on a part of an "
                "edge only. Choose the assembled back end.");
        ring[f * n + t].along += terms.along[f];
        ring[f * n + t].sum += terms.sums[f];
        ring[(f * n + t + 1) % (3 * n)].sum += terms.sums[(f + 1) % 3];
      }

      void
      copy_ring()
      {
        for_each_on_ring(n, [&](const int t, const Slot slot) {
          ring[t] = {t < n ?
                       stencils[slot].east :
                     t < 2 * n ?
                       stencils[slot - 1].slant :
                       transposed(stencils[Row(n, 3 * n - t).below].north),
                     stencils[slot].sum};
        });
      }

      const Packing          &packing;
      const LinearForm       &form;
      const Pack             &pack;
      int                     n;
      Stencil<double, C>     *stencils;
      RingStencil<double, C> *ring;
    };
  } // namespace

  template <int C>
  PackMatrix<double, C>
  assemble_pack_matrix(const Packing &packing, const LinearForm &form)
  {
    PackMatrix<double, C>       matrix(packing);
    std::vector<StiffnessRange> ranges(packing.packs.size());
    packing.for_each_pack([&](const Pack & /*pack*/, const unsigned int k) {
      ranges[k] = PackAssembler<C>(packing, form, k, matrix).range;
    });
    for (const StiffnessRange &range : ranges)
      matrix.range.add(range);
    return matrix;
  }

  template <int C>
  PackMatrix<float, C>
  rounded(const Packing &packing, const PackMatrix<double, C> &matrix)
  {
    PackMatrix<float, C> result(packing);
    packing.for_each_pack([&](const Pack &pack, const unsigned int k) {
      vectorized([&]() {
        for (Slot s = 0; s < (pack.varies ? n_points(pack.n) : 1); ++s)
          {
            const auto &[east, north, slant, sum] =
              matrix.stencils[matrix.starts[k] + s];
            result.stencils[matrix.starts[k] + s] = {convert<float>(east),
                                                     convert<float>(north),
                                                     convert<float>(slant),
                                                     convert<float>(sum)};
          }
        for (int t = 0; t < 3 * stencils_per_face(pack); ++t)
          {
            const auto &[along, sum] = matrix.ring[matrix.ring_starts[k] + t];
            result.ring[matrix.ring_starts[k] + t] = {convert<float>(along),
                                                      convert<float>(sum)};
          }
      });
    });
    return result;
  }

  template PackMatrix<double, 1>
  assemble_pack_matrix(const Packing &, const LinearForm &);
  template PackMatrix<double, 2>
  assemble_pack_matrix(const Packing &, const LinearForm &);
  template PackMatrix<float, 1>
  rounded(const Packing &, const PackMatrix<double, 1> &);
  template PackMatrix<float, 2>
  rounded(const Packing &, const PackMatrix<double, 2> &);
} // namespace CornerMG::internal
