#include <cornermg/base/sparse_rows.h>

#include "base/inverted.h"
#include "lattice/packs/packing.h"
#include "lattice/tops/cell_rows.h"

namespace CornerMG::internal
{
  namespace
  {
    /** The terms of a face in the rows of its cell. */
    struct FaceTerms
    {
      LocalMatrix own{}, across{};

      /** The patch and face beyond, if that is another patch. */
      std::pair<unsigned int, unsigned int> beyond = {no_index, 0};
    };

    /**
     * The cells on both sides of the skeleton are relaxed at once. This share
     * of their couplings on the diagonal keeps them from overshooting together.
     */
    constexpr double damping = 0.25;

    /** Assembles the cells of one patch. */
    class PatchRows
    {
    public:
      PatchRows(const Space &space, const unsigned int patch)
        : space(space)
        , patch(patch)
        , cell_matrix(
            space.method->cell_matrix(space.fine_cell({patch, false, 0, 0})))
      {
        for (unsigned int f = 0; f < 3; ++f)
          space.method->add_interior_face(
            {space.fine_cell({patch, false, 0, 0}), f},
            {space.fine_cell({patch, true, 0, 0}), f}, inner[f].own,
            inner[f].across);
        faces = inner;
      }

      /** Go on to any cell, and take nothing from the one before. */
      void
      assemble(const bool down, const int i, const int j)
      {
        const LatticeCell cell{patch, down, i, j};
        const FineCell    fine = space.fine_cell(cell);
        cell_matrix            = space.method->cell_matrix(fine);
        for (unsigned int f = 0; f < 3; ++f)
          {
            faces[f]    = {};
            is_inner[f] = down || space.patch(patch).edge_on_face(f, i, j) < 0;
            if (const unsigned int edge = space.boundary_edge(cell, f);
                edge != no_index)
              space.method->add_boundary_face({fine, f}, edge, faces[f].own);
            else
              {
                const auto [other, face] = space.neighbor(cell, f);
                space.method->add_interior_face({fine, f},
                                                {space.fine_cell(other), face},
                                                faces[f].own, faces[f].across);
              }
          }
      }

      /**
       * With constant data: go on to an upward cell, and return whether its
       * rows are new.
       */
      bool
      move_to(const int i, const int j)
      {
        const LatticeCell cell{patch, false, i, j};
        bool              is_new = false;
        for (unsigned int f = 0; f < 3; ++f)
          {
            const bool was_inner =
              std::exchange(is_inner[f],
                            space.patch(patch).edge_on_face(f, i, j) < 0);
            is_new |= was_inner != is_inner[f];
            if (is_inner[f])
              {
                if (!was_inner)
                  faces[f] = inner[f];
              }
            else if (const unsigned int edge = space.boundary_edge(cell, f);
                     edge != no_index)
              {
                FaceTerms terms;
                space.method->add_boundary_face({space.fine_cell(cell), f},
                                                edge, terms.own);
                is_new |= terms.own != faces[f].own;
                faces[f] = terms;
              }
            else if (const auto [other, face] = space.neighbor(cell, f);
                     faces[f].beyond != std::pair(other.patch, face))
              {
                faces[f] = {{}, {}, {other.patch, face}};
                space.method->add_interior_face({space.fine_cell(cell), f},
                                                {space.fine_cell(other), face},
                                                faces[f].own, faces[f].across);
                is_new = true;
              }
          }
        return is_new;
      }

      void
      write(const int lane, CellRows<double> &rows) const
      {
        Law pivot{};
        for (unsigned int a = 0; a < 3; ++a)
          {
            double sum = 0, size = 0;
            for (unsigned int b = 0; b < 3; ++b)
              {
                double own = cell_matrix[a][b];
                for (unsigned int f = 0; f < 3; ++f)
                  {
                    const double across        = faces[f].across[a][b];
                    rows.across[f][a][b][lane] = across;
                    own += faces[f].own[a][b];
                    sum += across;
                    size += std::abs(across);
                    pivot[a][a] += is_inner[f] ? 0 : damping * std::abs(across);
                  }
                pivot[a][b] += rows.own[a][b][lane] = own;
                sum += own;
                size += std::abs(own);
              }
            rows.sums[a][lane] = is_round_off(sum, size) ? 0 : sum;
          }
        const double size = pivot[0][0];
        for (StrainVector &row : pivot)
          for (double &entry : row)
            entry /= size;
        const Law inverse = inverted(pivot);
        require<ExcIndefiniteMatrix>(size > 0 && inverse[0][0] > 0 &&
                                       inverse[1][1] > 0 && inverse[2][2] > 0 &&
                                       pivot[1][1] > pivot[0][1] * pivot[0][1],
                                     "The matrix is not positive definite.");
        for (unsigned int a = 0; a < 3; ++a)
          for (unsigned int b = 0; b < 3; ++b)
            rows.pivot[a][b][lane] = inverse[a][b] / size;
      }

    private:
      const Space             &space;
      unsigned int             patch;
      LocalMatrix              cell_matrix;
      std::array<FaceTerms, 3> inner, faces;
      std::array<bool, 3>      is_inner = {true, true, true};
    };
  } // namespace

  PackOfRows<double>
  assemble_cell_rows(const Space &space, const Pack &pack)
  {
    const auto             lock = lock_method();
    PackOfRows<double>     result;
    std::vector<PatchRows> patches;
    patches.reserve(n_lanes);
    for (int lane = 0; lane < pack.n_patches; ++lane)
      patches.emplace_back(space, pack.patches[lane]);
    const auto add_rows = [&]() {
      CellRows<double> &rows = result.rows.emplace_back();
      for (int lane = 0; lane < pack.n_patches; ++lane)
        patches[lane].write(lane, rows);
    };
    result.varies =
      !space.method->problem().has_piecewise_constant_coefficient();
    if (result.varies)
      {
        result.rows.reserve(2 * n_points(pack.n - 1));
        for (int j = 0; j < pack.n; ++j)
          {
            for (int k = 0; k + 1 < 2 * (pack.n - j); ++k)
              {
                for (PatchRows &patch : patches)
                  patch.assemble(k % 2 == 1, k / 2, j);
                add_rows();
              }
            result.rows.emplace_back();
          }
      }
    else if (pack.n > 1)
      add_rows();
    else
      result.rows.emplace_back();

    // Each face leaves its last cell to the next.
    const Patch &shape = space.patch(pack.patches[0]);
    for (unsigned int f = 0; f < (pack.n > 1 ? 3 : 1); ++f)
      for (int t = 0; t < std::max(pack.n - 1, 1); ++t)
        {
          const auto [i, j] = shape.cell_on_face(f, t);
          bool is_new       = false;
          for (PatchRows &patch : patches)
            is_new |= !result.varies && patch.move_to(i, j);
          if (is_new)
            add_rows();
          result.border.push_back(
            {i, j,
             to_index(result.varies ? cell_slot(pack.n, false, i, j) :
                                      result.rows.size() - 1)});
        }
    return result;
  }

  PackOfRows<float>
  rounded(const PackOfRows<double> &pack)
  {
    constexpr std::size_t n_entries =
      sizeof(CellRows<double>) / sizeof(Lanes<double>);
    PackOfRows<float> result;
    result.varies = pack.varies;
    result.rows.resize(pack.rows.size());
    for (std::size_t k = 0; k < n_entries * pack.rows.size(); ++k)
      reinterpret_cast<Lanes<float> *>(result.rows.data())[k] = convert<float>(
        reinterpret_cast<const Lanes<double> *>(pack.rows.data())[k]);
    for (const auto [i, j, rows] : pack.border)
      result.border.push_back({i, j, rows});
    return result;
  }
} // namespace CornerMG::internal
