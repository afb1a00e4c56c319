#include "hp/cell_matrix.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    /**
     * Add the integrals of a density against the functions of one component.
     */
    void
    add_density(const HierarchicalCell &cell,
                const Formula          &density,
                const unsigned int      component,
                std::vector<double>    &load)
    {
      if (density.is_zero())
        return;
      const Table        &table = density.is_constant() && !cell.is_curved() ?
                                    Table::inside(cell.own_degree, cell.own_degree) :
                                    cell.data_table();
      std::vector<Vec2>   places;
      std::vector<double> weights;
      for (const QuadraturePoint &q : table.rule)
        {
          const HierarchicalCell::Frame frame = cell.frame(q.point);
          places.push_back(frame.place);
          weights.push_back(q.weight * frame.axes.area());
        }
      const std::vector<double> values = density.values_at(places);
      for (std::size_t q = 0; q < values.size(); ++q)
        {
          if (!std::isfinite(values[q]))
            fail("The right-hand side is not finite at ", places[q],
                 ". Correct the formula.");
          const double *const shapes = table.jets[3 * q];
          for (unsigned int i = 0; i <= cell.layout.n_functions; ++i)
            load[cell.layout.function(i, component)] +=
              weights[q] * values[q] * shapes[i];
        }
    }
  } // namespace

  void
  System::assemble_cells(MatrixCache &cache)
  {
    MatrixCache               used;
    std::vector<unsigned int> missing;
    for (unsigned int k = space.first_owned; k < space.end_owned; ++k)
      {
        std::shared_ptr<DenseMatrix>               own;
        const std::optional<MatrixCache::key_type> key = key_of(space, k, true);
        std::shared_ptr<DenseMatrix> &matrix           = key ? used[*key] : own;
        if (const auto old = key && !matrix ? cache.find(*key) : cache.end();
            old != cache.end())
          matrix = old->second;
        if (!matrix)
          {
            matrix = std::make_shared<DenseMatrix>();
            missing.push_back(k);
          }
        matrices.push_back(matrix);
      }
    cache.clear();
    in_parallel(missing.size(), [&](const std::size_t i) {
      DenseMatrix &matrix = *matrices[missing[i] - space.first_owned];
      matrix              = cell_matrix(space, missing[i]);
      matrix.sweep(space.layout(missing[i]).inner);
    });
    cache = std::move(used);
  }

  void
  System::assemble_load()
  {
    const Problem &problem     = space.method.problem();
    const bool     is_floating = problem.is_floating();
    load.cells.resize(matrices.size());
    unit_loads.resize(is_floating ? matrices.size() : 0);
    in_parallel(matrices.size(), [&](const std::size_t i) {
      const unsigned int     k    = space.first_owned + i;
      const HierarchicalCell cell = space.cell(k);
      std::vector<double>    local(cell.layout.size());
      for (unsigned int c = 0; c < n_components(problem.strain); ++c)
        add_density(cell, problem.material(cell.coarse_cell).load[c], c, local);
      for_each_face(space, k,
                    [&](const unsigned int face, const unsigned int edge) {
                      space.method.add_edge_load(cell, face, edge,
                                                 local.data());
                    });
      if (is_floating)
        add_density(cell, 1, 0,
                    unit_loads[i] = std::vector<double>(local.size()));
      load.cells[i] = {k, std::move(local)};
    });
    for (const RigidMotion &motion : space.method.free_body().motions)
      {
        const std::array<Formula, 2> formulas = motion.formulas();
        auto                        &cells = rigid_parts.emplace_back().cells;
        cells.resize(matrices.size());
        in_parallel(matrices.size(), [&](const std::size_t i) {
          const HierarchicalCell cell = space.cell(space.first_owned + i);
          cells[i]                    = {space.first_owned + i,
                                         std::vector<double>(cell.layout.size())};
          for (unsigned int c = 0; c < 2; ++c)
            add_density(cell, formulas[c], c, cells[i].second);
        });
      }
    for (std::size_t i = 0; i < unit_loads.size(); ++i)
      area += unit_loads[i][space.layout(space.first_owned + i).constant()];
    area = space.communicator.sum(area);

    for (const PointLoad &source : problem.point_loads)
      if (const auto [k, reference] =
            space.locate(source.point, problem.mesh.find_cell(source.point));
          space.owns(k))
        {
          const Table table(space.mesh.degrees[k], {{reference, 1}});
          for (unsigned int i = 0; i <= space.layout(k).n_functions; ++i)
            load.cells[k - space.first_owned].second[i] +=
              source.force * table.jets[0][i];
        }
    for (const auto &[part, entry] : space.floating_entries)
      if (space.communicator.rank() == 0)
        load.entries.emplace_back(entry,
                                  problem.conditioned_parts()[part].total_flux);
  }

  void
  System::factor()
  {
    std::vector<std::vector<MatrixEntry>> upper(space.communicator.size());
    std::vector<Space::Link>              links;
    std::size_t                           count = 0;
    for (unsigned int k = space.first_owned; k < space.end_owned; ++k)
      {
        const std::size_t n =
          space.layout(k).size() - space.layout(k).inner.size() + 3;
        count += n * (n + 1) / 2;
      }
    upper[0].reserve(count);
    for (unsigned int k = space.first_owned; k < space.end_owned; ++k)
      {
        space.find_links(k, links);
        for (Space::Link &link : links)
          link.entry = space.free_numbers[link.entry];
        links.erase(std::remove_if(links.begin(), links.end(),
                                   [](const Space::Link &link) {
                                     return link.entry == no_index;
                                   }),
                    links.end());
        std::sort(links.begin(), links.end(),
                  [](const Space::Link &a, const Space::Link &b) {
                    return a.entry < b.entry;
                  });
        const DenseMatrix &matrix = *matrices[k - space.first_owned];
        for (auto a = links.begin(), first = a; a != links.end(); ++a)
          {
            first                   = first->entry == a->entry ? first : a;
            const double *const row = matrix[a->local];
            for (auto b = first; b != links.end(); ++b)
              if (row[b->local] != 0)
                upper[0].push_back(
                  {a->entry, b->entry, a->factor * b->factor * row[b->local]});
          }
      }
    if (space.communicator.size() > 1)
      upper = {space.communicator.deliver(upper)};

    // All ranks must learn of a failure.
    constexpr double indefinite = 1, too_large = 2;
    double           failure = 0;
    try
      {
        if (space.communicator.rank() == 0 && space.n_free > 0)
          factors.emplace(space.n_free, std::move(upper[0]));
      }
    catch (const ExcIndefiniteMatrix &)
      {
        failure = indefinite;
      }
    catch (const std::bad_alloc &)
      {
        failure = too_large;
      }
    failure = space.communicator.max(failure);
    require<ExcIndefiniteMatrix>(failure != indefinite,
                                 "The matrix is not positive definite.");
    if (failure == too_large)
      throw std::bad_alloc();
  }

  double
  System::memory_needed(const Mesh        &mesh,
                        const Strain       strain,
                        const unsigned int n_ranks)
  {
    // For each entry of a cell's matrix on its edges: the lists that go to the
    // solver, and its factor, which grows with the logarithm of the cells.
    const double per_coupling =
      20 + std::log2(static_cast<double>(mesh.cells.size()));
    // Two arrays of up to 16 dual solutions, and the solver's copies of them.
    constexpr double per_entry = 640;
    constexpr double per_cell  = 600;
    double           bytes     = 0;
    for (const unsigned int degree : mesh.degrees)
      {
        const double outer =
          3. * degree * n_components(strain) * n_derivatives(strain);
        const double all =
          outer + n_components(strain) *
                    (Hierarchical::n_functions(degree) + 1. - 3 * degree);
        bytes += per_cell + per_entry * outer / 2 +
                 per_coupling * outer * outer + 8 * all * (all + 8) / n_ranks;
      }
    return bytes;
  }
} // namespace CornerMG::internal::Hp
