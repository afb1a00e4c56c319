#include <cornermg/base/stopwatch.h>

#include <numeric>

#include "hp/system.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();

    void
    ignore(unsigned int /*cell*/,
           const DenseMatrix & /*unknowns*/,
           const DenseMatrix & /*rest*/)
    {
    }
  } // namespace

  struct System::Columns
  {
    struct Term
    {
      unsigned int               column;
      double                     weight;
      const std::vector<double> *values;
    };

    std::vector<std::vector<Term>> cells;

    /** The rows are the entries of the Space. */
    std::vector<MatrixEntry> entries;

    /** For each column, the uniform load that balances it. */
    std::vector<double> uniform;
  };

  System::System(const Space &space, MatrixCache &cache)
    : space(space)
  {
    Stopwatch watch;
    assemble_cells(cache);
    seconds.finest_matrix = watch.lap();
    assemble_load();
    seconds.load = watch.lap();
    factor();
    seconds.setup = seconds.finest_matrix + watch.lap();
    solve();
    seconds.solve = watch.lap();
  }

  System::Columns
  System::sort(const std::vector<std::vector<Summand>> &sums) const
  {
    Columns columns{std::vector<std::vector<Columns::Term>>(matrices.size()),
                    {},
                    std::vector<double>(sums.size())};
    for (unsigned int j = 0; j < sums.size(); ++j)
      for (const auto &[functional, weight] : sums[j])
        {
          double total = 0;
          for (const auto &[k, values] : functional->cells)
            {
              columns.cells[k - space.first_owned].push_back(
                {j, weight, &values});
              total += values[space.layout(k).constant()];
            }
          for (const auto &[entry, value] : functional->entries)
            {
              columns.entries.push_back({entry, j, weight * value});
              total += value;
            }
          columns.uniform[j] -= area > 0 ? weight * total / area : 0;
        }
    space.communicator.sum(columns.uniform);
    return columns;
  }

  template <typename Visit>
  DenseMatrix
  System::residual(const Columns     &loads,
                   const DenseMatrix &x,
                   const Visit       &visit) const
  {
    const std::size_t        m = x.n_columns();
    DenseMatrix              result(x.n_rows(), m), forces, unknowns, rest;
    std::vector<Space::Link> links;
    for (const auto &[entry, column, value] : loads.entries)
      result[entry][column] += value;
    for (unsigned int k = space.first_owned; k < space.end_owned; ++k)
      {
        const Layout      &layout = space.layout(k);
        const unsigned int own    = k - space.first_owned;
        for (DenseMatrix *const matrix : {&forces, &unknowns, &rest})
          matrix->reinit(layout.size(), m);
        for (const auto &[column, weight, values] : loads.cells[own])
          for (unsigned int i = 0; i < layout.size(); ++i)
            forces[i][column] += weight * (*values)[i];
        for (unsigned int i = 0; i < layout.size() && area > 0; ++i)
          for (std::size_t j = 0; j < m; ++j)
            forces[i][j] += loads.uniform[j] * unit_loads[own][i];

        space.find_links(k, links);
        for (const auto &[local, entry, factor] : links)
          {
            double *const       target = unknowns[local];
            const double *const source = x[entry];
            for (std::size_t j = 0; j < m; ++j)
              target[j] += factor * source[j];
          }
        for (const unsigned int i : layout.inner)
          std::copy_n(forces[i], m, unknowns[i]);
        rest.add_product(*matrices[own], unknowns);
        for (const unsigned int i : layout.inner)
          for (std::size_t j = 0; j < m; ++j)
            unknowns[i][j] = -std::exchange(rest[i][j], forces[i][j]);
        for (const auto &[local, entry, factor] : links)
          {
            double *const       target  = result[entry];
            const double *const force   = forces[local];
            const double *const product = rest[local];
            for (std::size_t j = 0; j < m; ++j)
              target[j] += factor * (force[j] - product[j]);
          }
        visit(k, unknowns, rest);
      }
    return result;
  }

  double
  System::correct(const DenseMatrix &residuals, DenseMatrix &x) const
  {
    const std::size_t   n = space.n_free;
    std::vector<double> changes(n * x.n_columns());
    const auto          for_each_free = [&](const auto &use) {
      for (std::size_t entry = 0; entry < x.n_rows(); ++entry)
        if (const unsigned int i = space.free_numbers[entry]; i != no_index)
          for (std::size_t j = 0; j < x.n_columns(); ++j)
            use(entry, j, changes[j * n + i]);
    };
    for_each_free([&](const std::size_t entry, const std::size_t j,
                      double &change) { change = residuals[entry][j]; });
    space.communicator.sum(changes);
    const std::vector<double> first(changes.data(), changes.data() + n);
    if (factors)
      factors->solve(changes);
    else
      std::fill(changes.begin(), changes.end(), 0);
    space.communicator.sum(changes);
    for_each_free([&](const std::size_t entry, const std::size_t j,
                      const double change) { x[entry][j] += change; });
    return std::abs(
      std::inner_product(first.begin(), first.end(), changes.begin(), 0.));
  }

  void
  System::solve()
  {
    const Columns loads = sort({{{&load, 1}}});
    DenseMatrix   x(space.held_values.size(), 1);
    for (std::size_t entry = 0; entry < x.n_rows(); ++entry)
      x[entry][0] = space.held_values[entry];

    // Each correction gains the digits that the contrast of the coefficients
    // leaves.
    constexpr unsigned int most_corrections = 40;
    const double           first  = correct(residual(loads, x, ignore), x);
    double                 change = first;
    report.residuals              = {1};
    report.converged              = true;
    for (double before = INFINITY; change > 1e-20 * first &&
                                   change < before / 2 &&
                                   report.iterations() < most_corrections;)
      {
        before = std::exchange(change, correct(residual(loads, x, ignore), x));
        report.residuals.push_back(std::sqrt(change / first));
        solver_error = std::sqrt(change * std::min(change / before, 1.));
      }

    locals.resize(matrices.size());
    reactions.resize(2 * x.n_rows());
    double                   mean = 0;
    std::vector<Space::Link> links;
    const DenseMatrix        rests =
      residual(loads, x,
               [&](const unsigned int k, const DenseMatrix &unknowns,
                   const DenseMatrix &rest) {
                 const unsigned int own = k - space.first_owned;
                 for (std::size_t i = 0; i < unknowns.n_rows(); ++i)
                   {
                     locals[own].push_back(unknowns[i][0]);
                     energy += unknowns[i][0] * rest[i][0];
                     mean += area > 0 ?
                               unknowns[i][0] * unit_loads[own][i] / area :
                               0;
                   }
                 // The last digits of the vertices' values move the residuals.
                 const Layout &layout = space.layout(k);
                 space.find_links(k, links);
                 for (unsigned int c = 0;
                      c < n_components(space.method.problem().strain); ++c)
                   {
                     const double base =
                       space.has_one_base(k) ?
                         0 :
                         std::abs(unknowns[layout.constant(c)][0]);
                     for (const auto &[local, entry, factor] : links)
                       for (unsigned int j = layout.function(0, c);
                            j < layout.function(3, c) &&
                            !layout.unknowns[local].is_slope &&
                            local % (layout.n_functions + 1) < 3;
                            ++j)
                         reactions[std::size_t(2) * entry + 1] +=
                           epsilon * std::abs((*matrices[own])[local][j]) *
                           (std::abs(unknowns[j][0]) + base);
                   }
               });
    for (std::size_t entry = 0; entry < x.n_rows(); ++entry)
      reactions[2 * entry] = -rests[entry][0];
    space.communicator.sum(reactions);
    energy       = space.communicator.sum(energy);
    mean         = space.communicator.sum(mean);
    solver_error = energy > 0 ? solver_error / std::sqrt(energy) : 0;

    entries.resize(x.n_rows());
    for (std::size_t entry = 0; entry < x.n_rows(); ++entry)
      entries[entry] = x[entry][0];
    for (const Space::Vertex &vertex : space.vertices)
      if (area > 0 && vertex.base != no_index)
        entries[vertex.base] = x[vertex.base][0] - mean;
    for (unsigned int k = space.first_owned; k < space.end_owned && area > 0;
         ++k)
      locals[k - space.first_owned][space.layout(k).constant()] -= mean;
  }

  std::vector<Integral>
  System::evaluate(const std::vector<const Functional *> &functionals) const
  {
    std::vector<double> sums;
    for (const Functional *const functional : functionals)
      {
        double value = 0, error = functional->error;
        // The unknowns of a cell have been through its own solve, and lose more
        // digits.
        const auto add = [&](const double term, const double lost = 2) {
          value += term;
          error += lost * epsilon * std::abs(term);
        };
        add(functional->constant);
        for (const auto &[k, weights] : functional->cells)
          for (std::size_t i = 0; i < weights.size(); ++i)
            add(weights[i] * solution(k)[i], 8);
        for (const auto &[entry, weight] : functional->entries)
          add(weight * entries[entry]);
        for (const auto &[entry, weight] :
             space.spread(functional->held, functional->component))
          if (space.communicator.rank() == 0)
            {
              add(weight * reactions[std::size_t(2) * entry]);
              error += std::abs(weight) * reactions[std::size_t(2) * entry + 1];
            }
        sums.insert(sums.end(), {value, error});
      }
    space.communicator.sum(sums);
    std::vector<Integral> results;
    for (std::size_t i = 0; i < sums.size(); i += 2)
      results.push_back({sums[i], sums[i + 1]});
    return results;
  }

  std::vector<double>
  System::solve_duals(const std::vector<std::vector<Summand>> &sums,
                      const Visitor                           &visit) const
  {
    // The dual solution of a residual is minus its weight at the held vertices.
    DenseMatrix x(entries.size(), sums.size());
    for (std::size_t j = 0; j < sums.size(); ++j)
      for (const auto &[functional, weight] : sums[j])
        for (const auto &[entry, share] :
             space.spread(functional->held, functional->component))
          x[entry][j] -= weight * share;

    const Columns loads = sort(sums);
    correct(residual(loads, x, ignore), x);
    std::vector<double> energies(sums.size());
    residual(loads, x,
             [&](const unsigned int k, const DenseMatrix &unknowns,
                 const DenseMatrix &rest) {
               for (std::size_t i = 0; i < unknowns.n_rows(); ++i)
                 for (std::size_t j = 0; j < sums.size(); ++j)
                   energies[j] += unknowns[i][j] * rest[i][j];
               visit(k, unknowns);
             });
    space.communicator.sum(energies);
    return energies;
  }
} // namespace CornerMG::internal::Hp
