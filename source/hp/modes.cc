#include <cornermg/base/row_operations.h>
#include <cornermg/base/threads.h>

#include <numeric>

#include "hp/cell_matrix.h"
#include "hp/modes.h"
#include "hp/roughness.h"

namespace CornerMG::internal::Hp
{
  ModePencil::ModePencil(const System &system, const Eigenproblem &form)
    : system(system)
    , space(system.space)
    , form(form)
  {
    std::map<MatrixCache::key_type, std::shared_ptr<CellMatrices>> known;
    std::vector<unsigned int>                                      missing;
    for (unsigned int k = space.first_owned; k < space.end_owned; ++k)
      {
        const std::optional<MatrixCache::key_type> key =
          form.is_uniform(space.method.problem(),
                          space.mesh.cells[k].coarse_cell) ?
            key_of(space, k, false) :
            std::nullopt;
        std::shared_ptr<CellMatrices>  own;
        std::shared_ptr<CellMatrices> &pair = key ? known[*key] : own;
        if (!pair)
          {
            pair = std::make_shared<CellMatrices>();
            missing.push_back(k);
          }
        matrices.push_back(pair);
        starts.push_back(starts.back() + space.layout(k).size());
      }
    in_parallel(missing.size(), [&](const std::size_t i) {
      auto &[stiffness, mass] = *matrices[missing[i] - space.first_owned];
      stiffness               = cell_matrix(space, missing[i]);
      mass.reinit(stiffness.n_rows(), stiffness.n_rows());
      form.add_terms(space.method, space.cell(missing[i]),
                     CellMatrix(mass[0], mass.stride()));
    });
    communicator = space.communicator;
    size = n_paired = starts.back();
    n_unknowns      = space.n_unknowns();
  }

  Pencil::Vector
  ModePencil::multiply(const DenseMatrix CellMatrices::*const which,
                       const Vector                          &x) const
  {
    Vector load(size);
    in_parallel(matrices.size(), [&](const std::size_t k) {
      const DenseMatrix &matrix = *matrices[k].*which;
      for (std::size_t i = 0; i < matrix.n_rows(); ++i)
        load[starts[k] + i] =
          row_dot(matrix.n_rows(), matrix[i], &x[starts[k]]);
    });
    return load;
  }

  Pencil::Vector
  ModePencil::times_stiffness(const Vector &x) const
  {
    return multiply(&CellMatrices::stiffness, x);
  }

  Pencil::Vector
  ModePencil::times_mass(const Vector &x) const
  {
    return multiply(&CellMatrices::mass, x);
  }

  std::vector<std::vector<double>>
  ModePencil::by_cell(const Vector &x) const
  {
    std::vector<std::vector<double>> cells;
    cells.reserve(matrices.size());
    for (std::size_t k = 0; k < matrices.size(); ++k)
      cells.emplace_back(x.begin() + starts[k], x.begin() + starts[k + 1]);
    return cells;
  }

  Pencil::Vector
  ModePencil::solve(Vector load, double /*tolerance*/) const
  {
    Functional   functional;
    unsigned int k = space.first_owned;
    for (std::vector<double> &weights : by_cell(load))
      functional.cells.emplace_back(k++, std::move(weights));
    system.solve_duals({{{&functional, 1}}}, [&](const unsigned int cell,
                                                 const DenseMatrix &unknowns) {
      double *const own = &load[starts[cell - space.first_owned]];
      for (std::size_t i = 0; i < unknowns.n_rows(); ++i)
        own[i] = unknowns[i][0];
    });
    return load;
  }

  std::vector<Indicators>
  ModePencil::estimate(const std::vector<Vector> &modes,
                       const std::vector<double> &values,
                       const std::vector<double> &exponents) const
  {
    const std::size_t n = space.mesh.cells.size();
    // The mass, the reaction and the shift are rounded sums too, which shows in
    // a mode without strain. The most that was seen is a quarter of this.
    constexpr double of_lower_terms =
      32 * std::numeric_limits<double>::epsilon();
    std::vector<Indicators> result(modes.size(), {std::vector<double>(n),
                                                  std::vector<double>(n)});
    DenseMatrix             unknowns;
    std::vector<Tail>       tails;
    for (unsigned int k = space.first_owned; k < space.end_owned; ++k)
      {
        unknowns.reinit(space.layout(k).size(), modes.size());
        for (std::size_t j = 0; j < modes.size(); ++j)
          for (std::size_t i = 0; i < unknowns.n_rows(); ++i)
            unknowns[i][j] = modes[j][starts[k - space.first_owned] + i];
        find_tails(space, exponents, k, unknowns, tails);
        const Roughness rough(space, k);
        const RoundOff  round_off(space, k);
        // On a stiff Robin side, the value is a small difference of the unknowns.
        double springs = 0;
        for_each_face(space, k,
                      [&](const unsigned int face, const unsigned int edge) {
                        const auto [place, axes, bend] =
                          space.cell(k).frame(reference_face_point(face, 0.5));
                        springs += norm(axes.face(face)) *
                                   space.method.problem().transfer(edge)(place);
                      });
        for (std::size_t j = 0; j < modes.size(); ++j)
          {
            const Tail  &u = tails[j];
            const double of_data =
              (rough.reaction +
               (form.in_plane_load ? 0 : values[j] * rough.mass)) *
                u.value * u.value +
              rough.law * u.size * u.size;
            // A symmetric wave lacks every second term, so its tail may be half
            // of what follows.
            constexpr double safety = 4;
            result[j].errors[k]     = safety * u.error * u.error + of_data;
            result[j].rates[k] =
              of_data > u.error * u.error ? 1 : u.rate * u.rate;
            result[j].noise += round_off.of_matrix(u, u) +
                               4 * std::numeric_limits<double>::epsilon() *
                                 springs * u.value * u.value;
            result[j].of_coordinates += round_off.of_coordinates(u, u);
          }
      }
    for (Indicators &indicators : result)
      {
        indicators.sum_up(communicator);
        indicators.noise += of_lower_terms;
      }
    return result;
  }

  Indicators
  ModePencil::unresolved_waves(const double value) const
  {
    // The guards of a Spectrum reach much further above it than this.
    constexpr double  harmless = 1e-3;
    const Problem    &problem  = space.method.problem();
    const std::size_t n        = space.mesh.cells.size();
    Indicators        waves{std::vector<double>(n), std::vector<double>(n)};
    for (unsigned int k = 0; k < n; ++k)
      {
        const HierarchicalCell cell    = space.cell(k);
        const auto [place, axes, bend] = cell.frame({1. / 3, 1. / 3});
        const unsigned int m           = n_derivatives(problem.strain);
        const double       square =
          value / problem.coefficient(cell.coarse_cell, place) *
          (form.in_plane_load ? principal_values(*form.in_plane_load)[1] :
                                problem.mass(cell.coarse_cell, place));
        const double wavenumber =
          std::pow(square, form.in_plane_load ? 0.5 : 0.5 / m);
        // The first term of the wave's Chebyshev series that the strain lacks.
        const unsigned int order = cell.own_degree + 1 - m;
        const double       phase = wavenumber * axes.diameter() / 4;
        const double       error =
          std::pow(std::pow(phase, order) / std::tgamma(order + 1), 2);
        waves.errors[k] = error > harmless ? std::min(error, 1.) : 0;
        waves.rates[k]  = std::min(std::pow(phase / (order + 1), 2), 1.);
        waves.error += waves.errors[k];
      }
    return waves;
  }
} // namespace CornerMG::internal::Hp
