#include "lattice/packs/cell_means.h"
#include "lattice/plates/moment_cell.h"
#include "lattice/plates/plate_cells.h"

namespace CornerMG::internal
{
  namespace
  {
    using Number = Lanes<double>;
    using Triple = std::array<Number, 3>;
    using Matrix = std::array<Triple, 3>;

    /** The places of a cell's vertices in a patch, and of its faces' slopes. */
    struct CellSlots
    {
      bool                is_down;
      std::array<Slot, 3> vertices, faces;

      /** Its number for a rigidity that varies. */
      Slot number;
    };

    CORNERMG_INLINE Triple
    times(const Matrix &a, const Triple &x)
    {
      const auto row = [&](const int f) {
        return a[f][0] * x[0] + a[f][1] * x[1] + a[f][2] * x[2];
      };
      return {row(0), row(1), row(2)};
    }

    /** The same for a matrix that vanishes on constants. */
    CORNERMG_INLINE Triple
    times_differences(const Matrix &a, const Triple &x)
    {
      const auto row = [&](const int f) {
        return a[f][1] * (x[1] - x[0]) + a[f][2] * (x[2] - x[0]);
      };
      return {row(0), row(1), row(2)};
    }

    CORNERMG_INLINE Number
    column_times(const Matrix &a, const int v, const Triple &x)
    {
      return a[0][v] * x[0] + a[1][v] * x[1] + a[2][v] * x[2];
    }

    /** One component of a vector of the Packing at the vertices of a cell. */
    CORNERMG_INLINE Triple
    at_vertices(const Number *const x,
                const CellSlots    &cell,
                const int           stride = 1)
    {
      return {x[stride * cell.vertices[0]], x[stride * cell.vertices[1]],
              x[stride * cell.vertices[2]]};
    }
  } // namespace

  /** The MomentCell of each patch of a pack. */
  struct PlateCells::PackCells
  {
    template <typename Visitor>
    CORNERMG_INLINE void
    for_each_cell(const Visitor &visit) const
    {
      const Slot plane = n_points(n - 1);
      for (int j = 0; j < n; ++j)
        {
          const Row  row(n, j);
          const Slot here  = n_points(n) + row_start(n - 1, j),
                     above = here + n - j;
          for (int i = 0; i < row.last; ++i)
            visit(CellSlots{false,
                            {row.here + i, row.here + i + 1, row.above + i},
                            {here + i, plane + here + i, 2 * plane + here + i},
                            2 * (row.here + i)});
          for (int i = 0; i + 1 < row.last; ++i)
            visit(
              CellSlots{true,
                        {row.above + i + 1, row.above + i, row.here + i + 1},
                        {above + i, plane + here + i, 2 * plane + here + i + 1},
                        2 * (row.here + i) + 1});
        }
    }

    /** A slot of a vector of the Space, in all patches. */
    CORNERMG_INLINE Number
    get(const double *const vector, const Slot slot) const
    {
      return used * make_lanes<double>([&](const int lane) {
               return vector[firsts[lane] + slot];
             });
    }

    CORNERMG_INLINE void
    put(double *const vector, const Slot slot, const Number &value) const
    {
      // Empty lanes have the slots of the last patch, which is written last.
#pragma GCC unroll 8
      for (int lane = n_lanes - 1; lane >= 0; --lane)
        vector[firsts[lane] + slot] = value.parts[lane / 4][lane % 4];
    }

    /**
     * @p x over the rigidity of a cell, if that varies; or else @p times it.
     */
    CORNERMG_INLINE Triple
    weighted(const CellSlots &cell, const Triple &x, const bool times) const
    {
      if (rigidities.size() == 0)
        return x;
      const Number factor =
        times ? rigidities[cell.number] : reciprocal(rigidities[cell.number]);
      return {factor * x[0], factor * x[1], factor * x[2]};
    }

    /** The moments from the load and from @p p. Null stands for zero. */
    CORNERMG_INLINE Triple
    moments(const CellSlots    &cell,
            const double *const load,
            const Number *const p) const
    {
      const auto across = [&](const int f) {
        const Number own = cell.is_down || load == nullptr ?
                             Number{} :
                             normals[f] * get(load, cell.faces[f]);
        return p == nullptr ? own :
                              own - 0.5 * (p[cell.vertices[f]] +
                                           p[cell.vertices[(f + 1) % 3]]);
      };
      return {across(0), across(1), across(2)};
    }

    /** A vector of the Packing with C components, from this pack on. */
    template <int C = 1, typename Double>
    CORNERMG_INLINE auto *
    in_pack(Double *const vector) const
    {
      using Result =
        std::conditional_t<std::is_const_v<Double>, const Number, Number>;
      return vector == nullptr ? nullptr :
                                 reinterpret_cast<Result *>(vector) + C * first;
    }

    Number                used;
    Triple                normals;
    Matrix                slopes, compliance, stiffness;
    std::array<Matrix, 2> turns;

    /** Empty unless the rigidity varies. Then the matrices are for one. */
    Buffer<Number> rigidities;

    int                              n;
    std::size_t                      first;
    std::array<std::size_t, n_lanes> firsts;
  };

  PlateCells::PlateCells(const Space &space, const Packing &packing)
    : packing(packing)
    , packs(packing.packs.size())
  {
    packing.for_each_pack([&](const Pack &pack, const unsigned int k) {
      PackCells &cells           = packs[k];
      cells.n                    = pack.n;
      cells.first                = pack.first;
      const Problem     &problem = space.method->problem();
      const unsigned int first   = packing.patch(pack, 0).coarse_cell;
      const bool         varies  = !problem.has_constant_law(first);
      if (varies)
        {
          cells.rigidities = Buffer<Number>(2 * n_points(pack.n));
          const FormulaEvaluator rigidity({problem.material(first).stiffness});
          for_each_run(pack.n, [&](const RunOfCells &run) {
            Number means[RunOfCells::longest];
            find_means(packing, pack, run, rigidity, MomentCell::rule(), means);
            for (int i = 0; i < run.count; ++i)
              cells.rigidities[2 * (row_start(pack.n, run.j) + run.first + i) +
                               (run.down ? 1 : 0)] = means[i];
          });
        }
      for (int lane = 0; lane < n_lanes; ++lane)
        {
          const FineCell fine =
            space.fine_cell({pack.patches[lane], false, 0, 0});
          const MomentCell cell =
            varies ? MomentCell(problem, fine, 1) : MomentCell(problem, fine);
          cells.used[lane]   = lane < pack.n_patches ? 1 : 0;
          cells.firsts[lane] = space.first_slot(pack.patches[lane]);
          for (int f = 0; f < 3; ++f)
            {
              cells.normals[f][lane] = cell.normals[f];
              for (int g = 0; g < 3; ++g)
                {
                  cells.slopes[f][g][lane]     = cell.slopes[f][g];
                  cells.compliance[f][g][lane] = cell.compliance[f][g];
                  cells.stiffness[f][g][lane]  = cell.stiffness[f][g];
                  for (int c = 0; c < 2; ++c)
                    cells.turns[c][f][g][lane] =
                      cell.turns_of_stress_function[f][3 * c + g];
                }
            }
        }
    });
  }

  PlateCells::~PlateCells() = default;

  template <typename Kernel>
  void
  PlateCells::for_each_pack(const Kernel &kernel) const
  {
    packing.for_each_pack([&](const Pack & /*pack*/, const unsigned int k) {
      vectorized([&]() { kernel(packs[k]); });
    });
  }

  void
  PlateCells::vertex_load(const double *const load,
                          const double *const p,
                          double *const       rest) const
  {
    for_each_pack([=](const PackCells &cells) {
      Number *const sums = cells.in_pack(rest);
      for (Slot s = 0; s < n_points(cells.n); ++s)
        sums[s] = load == nullptr ? Number{} : cells.get(load, s);
      cells.for_each_cell([&](const CellSlots &cell) {
        if (cell.is_down && p == nullptr)
          return;
        const Triple m = cells.moments(cell, load, cells.in_pack(p));
        for (int v = 0; v < 3; ++v)
          sums[cell.vertices[v]] =
            sums[cell.vertices[v]] + column_times(cells.slopes, v, m);
      });
    });
  }

  void
  PlateCells::stress_function_load(const double *const load,
                                   const double *const p,
                                   double *const       result) const
  {
    for_each_pack([=](const PackCells &cells) {
      Number *const sums = cells.in_pack<2>(result);
      cells.for_each_cell([&](const CellSlots &cell) {
        const Triple m =
          cells.weighted(cell, cells.moments(cell, load, cells.in_pack(p)),
                         false);
        for (int v = 0; v < 3; ++v)
          for (int c = 0; c < 2; ++c)
            {
              Number      &sum  = sums[2 * cell.vertices[v] + c];
              const Number work = column_times(cells.turns[c], v, m);
              sum               = cell.is_down ? sum + work : sum - work;
            }
      });
    });
  }

  void
  PlateCells::deflection_load(const double *const load,
                              const double *const p,
                              const double *const phi,
                              double *const       result,
                              double *const       solution) const
  {
    for_each_pack([=](const PackCells &cells) {
      Number *const sums = cells.in_pack(result);
      cells.for_each_cell([&](const CellSlots &cell) {
        Triple theta =
          times(cells.compliance, cells.moments(cell, load, cells.in_pack(p)));
        for (int c = 0; c < 2; ++c)
          {
            const Triple part = times_differences(
              cells.turns[c], at_vertices(cells.in_pack<2>(phi) + c, cell, 2));
            for (int f = 0; f < 3; ++f)
              theta[f] = cell.is_down ? theta[f] - part[f] : theta[f] + part[f];
          }
        theta = cells.weighted(cell, theta, false);
        for (int f = 0; f < 3; ++f)
          {
            sums[cell.vertices[f]] =
              sums[cell.vertices[f]] - 0.5 * (theta[f] + theta[(f + 2) % 3]);
            if (!cell.is_down)
              cells.put(solution, cell.faces[f], theta[f]);
          }
      });
    });
  }

  void
  PlateCells::complete(const double *const w, double *const solution) const
  {
    for_each_pack([=](const PackCells &cells) {
      const Number *const values = cells.in_pack(w);
      for (Slot s = 0; s < n_points(cells.n); ++s)
        cells.put(solution, s, values[s]);
      cells.for_each_cell([&](const CellSlots &cell) {
        if (cell.is_down)
          return;
        const Triple linear =
          times_differences(cells.slopes, at_vertices(values, cell));
        for (int f = 0; f < 3; ++f)
          cells.put(solution, cell.faces[f],
                    cells.normals[f] *
                      (cells.get(solution, cell.faces[f]) + linear[f]));
      });
    });
  }

  void
  PlateCells::subtract_product(const double *const x, double *const load) const
  {
    for_each_pack([=](const PackCells &cells) {
      cells.for_each_cell([&](const CellSlots &cell) {
        const double sign = cell.is_down ? -1 : 1;
        Triple       theta =
          times_differences(cells.slopes, {cells.get(x, cell.vertices[0]),
                                           cells.get(x, cell.vertices[1]),
                                           cells.get(x, cell.vertices[2])});
        for (int f = 0; f < 3; ++f)
          theta[f] =
            sign * cells.normals[f] * cells.get(x, cell.faces[f]) - theta[f];
        const Triple m =
          cells.weighted(cell, times(cells.stiffness, theta), true);
        for (int f = 0; f < 3; ++f)
          {
            cells.put(load, cell.faces[f],
                      cells.get(load, cell.faces[f]) -
                        sign * cells.normals[f] * m[f]);
            cells.put(load, cell.vertices[f],
                      cells.get(load, cell.vertices[f]) +
                        column_times(cells.slopes, f, m));
          }
      });
    });
  }
} // namespace CornerMG::internal
