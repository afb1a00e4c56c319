#include <cornermg/base/threads.h>

#include "hp/system.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    /**
     * Call @p work for each number below @p n, in a few tasks for each thread.
     */
    template <typename Work>
    void
    in_parallel(const std::size_t n, const Work &work)
    {
      constexpr std::size_t grain = 32;
      parallel_for((n + grain - 1) / grain, [&](const std::size_t task) {
        for (std::size_t i = task * grain; i < std::min(n, (task + 1) * grain);
             ++i)
          work(i);
      });
    }

    /**
     * Call `visit(face, coarse_edge)` for the faces of a cell that have terms.
     */
    template <typename Visit>
    void
    for_each_face(const Space &space, const unsigned int k, const Visit &visit)
    {
      for (unsigned int f = 0; f < 3; ++f)
        if (const unsigned int edge =
              space.mesh.edges[space.mesh.cells[k].edges[f]].coarse_edge;
            edge != no_index && space.method.problem().has_terms(edge))
          visit(f, edge);
    }

    /** What decides the matrix of a cell, if others can have the same. */
    std::optional<MatrixCache::key_type>
    key_of(const Space &space, const unsigned int k)
    {
      const Problem         &problem = space.method.problem();
      const HierarchicalCell cell    = space.cell(k);
      const Formula &reaction = problem.material(cell.coarse_cell).reaction;
      bool           is_own   = cell.is_curved() ||
                    !problem.has_constant_law(cell.coarse_cell) ||
                    !reaction.is_constant();
      for_each_face(space, k,
                    [&](unsigned int /*face*/, const unsigned int edge) {
                      is_own = is_own || space.method.has_edge_terms(edge);
                    });
      if (is_own)
        return {};
      // A half turn changes no matrix, and neither does a scale one of second
      // order alone.
      const auto [origin, a, b] = cell.frame({}).axes;
      double scale = std::pair(a.x, a.y) < std::pair(0., 0.) ? -1 : 1;
      if (n_derivatives(problem.strain) == 1 && reaction.is_zero())
        scale = std::ldexp(scale, -std::ilogb(std::abs(a.x) + std::abs(a.y)));
      return {{1. * cell.own_degree,
               1. * problem.material_number(cell.coarse_cell), scale * a.x,
               scale * a.y, scale * b.x, scale * b.y}};
    }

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
        const std::optional<MatrixCache::key_type> key = key_of(space, k);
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
      const HierarchicalCell cell   = space.cell(missing[i]);
      DenseMatrix           &matrix = *matrices[missing[i] - space.first_owned];
      matrix.reinit(cell.layout.size(), cell.layout.size());
      const CellMatrix view(matrix[0], matrix.stride());
      space.method.add_cell_terms(cell, view);
      for_each_face(space, missing[i],
                    [&](const unsigned int face, const unsigned int edge) {
                      space.method.add_edge_terms(cell, face, edge, view);
                    });
      matrix.sweep(cell.layout.inner);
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
