#include "lattice/packs/pack_level.h"
#include "lattice/packs/row_kernels.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * Each level of a V-cycle leaves a little of a smooth error, and that adds
     * up. Three visits to the level three below the finest save a fifth of the
     * iterations, and cost a twentieth of a cycle.
     */
    constexpr unsigned int revisited_depth = 3, n_revisits = 3;

    /**
     * With fewer cells than this times the square of the number of ranks, they
     * cost more: small levels spend their time on borders and messages.
     */
    constexpr double least_cells_to_revisit = 3e5;

    /**
     * The round-off of a whole solution in float has a residual that grows like
     * the number of cells. Beyond this, it hides what a last cycle gains.
     */
    constexpr double most_cells_for_float = 4e6;

    /**
     * A fine-grained level has far more patches than the rings around a few
     * corners, with a mean number of cells in this range. Levels below it cost
     * little, and save an iteration if they are smoothed well.
     */
    constexpr std::size_t           many_patches = 1000;
    constexpr std::array<double, 2> fine_grain   = {16, 256};

    double
    n_cells(const PatchMesh &mesh)
    {
      return std::ldexp(mesh.problem().mesh.triangles.size(), 2 * mesh.level);
    }

    /** `y = a x + b y`. */
    template <typename V>
    void
    mix(const double a, const Buffer<V> &x, const double b, Buffer<V> &y)
    {
      parallel_ranges(x.size(), 1 << 13,
                      [&](const std::size_t first, const std::size_t end) {
                        vectorized([&]() {
                          for (std::size_t k = first; k < end; ++k)
                            y[k] = scaled(a, x[k]) + scaled(b, y[k]);
                        });
                        return 0.;
                      });
    }
  } // namespace

  template <typename T, int C>
  PackLevel<T, C>::PackLevel(std::shared_ptr<const PatchMesh>  mesh,
                             const LinearForm                 &form,
                             const std::shared_ptr<PackLevel> &below)
    : packing(std::move(mesh), form)
  {
    if (below)
      below->drop_precise_matrix();
    precise = assemble_pack_matrix<C>(packing, form);
    if constexpr (std::is_same_v<T, float>)
      single = rounded(packing, *precise);
    if (!below)
      {
        own_skeleton.emplace(packing, form);
        exact.emplace(packing, skeleton(), *precise, form);
        return;
      }
    for (const Pack &pack : packing.packs)
      pivot_starts.push_back(pivot_starts.back() + n_line_pivots(pack));
    pivots = Buffer<Block<T, C>>(pivot_starts.back());
    settled_pivots.resize(packing.packs.size());
    packing.for_each_pack([&](const Pack &pack, const unsigned int k) {
      settled_pivots[k] = matrix().run(pack, k, [&](const auto &view) {
        return factor_lines(view, &pivots[pivot_starts[k]]);
      });
    });
    coarse.emplace(below);
    plan_visits();
    list_cut_vertices();
  }

  template <typename T, int C>
  void
  PackLevel<T, C>::complete(const LinearForm &form)
  {
    std::vector<PackLevel *> levels;
    for (PackLevel *level = this; level->coarse;
         level            = level->coarse->level.get())
      if (!level->band)
        levels.push_back(level);
    const auto complete_level = [&](const std::size_t k) {
      PackLevel &level = *levels[k];
      level.own_skeleton.emplace(level.packing, form);
      level.band.emplace(level.packing, level.skeleton(), level.matrix(),
                         level.is_fine_grained());
    };
    // Ranks must send their messages in one order.
    if (packing.mesh->communicator.size() == 1)
      parallel_for(levels.size(), complete_level);
    else
      for (std::size_t k = 0; k < levels.size(); ++k)
        complete_level(k);
  }

  template <typename T, int C>
  bool
  PackLevel<T, C>::is_large() const
  {
    const double n_ranks = packing.mesh->communicator.size();
    return !exact &&
           n_cells(*packing.mesh) >= least_cells_to_revisit * n_ranks * n_ranks;
  }

  template <typename T, int C>
  bool
  PackLevel<T, C>::is_fine_grained() const
  {
    const PatchMesh &mesh            = *packing.mesh;
    const double     cells_per_patch = n_cells(mesh) / mesh.patches.size();
    return C == 1 && mesh.problem().has_piecewise_constant_coefficient() &&
           mesh.patches.size() >= many_patches &&
           cells_per_patch > fine_grain[0] && cells_per_patch <= fine_grain[1];
  }

  template <typename T, int C>
  void
  PackLevel<T, C>::plan_visits() const
  {
    unsigned int depth = 1;
    for (const PackLevel *above = this; above->coarse; ++depth)
      {
        // A level just above the exact one leaves next to nothing.
        CoarseCorrection<T, C> &visits = *above->coarse;
        above                          = visits.level.get();
        const bool pays = is_large() && depth == revisited_depth &&
                          above->coarse && !above->coarse->level->is_exact();
        visits.n_visits = pays ? n_revisits : 1;
      }
  }

  template <typename T, int C>
  void
  PackLevel<T, C>::list_cut_vertices()
  {
    const std::vector<Pack> &packs = packing.packs;
    while (first_cut_pack < packs.size() && packs[first_cut_pack].n > 1)
      first_cut_point += n_points(packs[first_cut_pack++].n);
    cut_residual = Buffer<V>(packing.size - first_cut_point);
    for (unsigned int k = first_cut_pack; k < packs.size(); ++k)
      for (int lane = 0; lane < packs[k].n_patches; ++lane)
        {
          const Patch &patch = packing.patch(packs[k], lane);
          const auto [parent, parent_lane] =
            coarse->level->packing.place_of(patch.parent);
          for (unsigned int v = 0; v < 3; ++v)
            {
              const std::array<double, 3> weights = patch.weights_in_parent(v);
              cut_vertices.push_back(
                {(packs[k].first - first_cut_point + v) * C * n_lanes + lane,
                 coarse->level->packing.packs[parent].first * C * n_lanes +
                   parent_lane,
                 {T(weights[0]), T(weights[1]), T(weights[2])}});
            }
        }
  }

  template <typename T, int C>
  void
  PackLevel<T, C>::restrict_cut_patches(const V *const x,
                                        const V *const b) const
  {
    for (unsigned int k = first_cut_pack; k < packing.packs.size(); ++k)
      matrix().run(packing.packs[k], k, [&](const auto &view) {
        const std::size_t first = packing.packs[k].first;
        view.ring_product(x + first, [&](int /*t*/, const Slot s,
                                         const V &product) {
          cut_residual[first - first_cut_point + s] = b[first + s] - product;
        });
      });
    // The parents that are cut come last too.
    const std::size_t first_parent =
      first_cut_pack < coarse->level->packing.packs.size() ?
        coarse->level->packing.packs[first_cut_pack].first :
        coarse->b.size();
    std::fill(coarse->b.begin() + first_parent, coarse->b.end(), V{});
    const T *const from = reinterpret_cast<const T *>(cut_residual.begin());
    T *const       to   = reinterpret_cast<T *>(coarse->b.begin());
    for (const auto &[fine, parent, weights] : cut_vertices)
      for (std::size_t v = 0; v < 3; ++v)
        for (std::size_t c = 0; c < C; ++c)
          to[parent + (v * C + c) * n_lanes] +=
            weights[v] * from[fine + c * n_lanes];
  }

  template <typename T, int C>
  void
  PackLevel<T, C>::prolongate_cut_patches(V *const x) const
  {
    const T *const from = reinterpret_cast<const T *>(coarse->x.begin());
    T *const       to   = reinterpret_cast<T *>(x + first_cut_point);
    for (const auto &[fine, parent, weights] : cut_vertices)
      for (std::size_t c = 0; c < C; ++c)
        {
          // Summed in double precision, the copies of a point stay equal.
          double sum = 0;
          for (std::size_t v = 0; v < 3; ++v)
            sum += double(weights[v]) * from[parent + (v * C + c) * n_lanes];
          to[fine + c * n_lanes] += static_cast<T>(sum);
        }
  }

  template <typename T, int C>
  double
  PackLevel<T, C>::run(const Pass    &pass,
                       V *const       x,
                       const V *const b,
                       const Hook    &at_transfer) const
  {
    if (pass.band_weight != 0)
      band->solve();
    if (pass.transfers && pass.ascends)
      prolongate_cut_patches(x);
    const double product = packing.sum_over_packs([&](const Pack        &pack,
                                                      const unsigned int k) {
      thread_local Buffer<V> memory;
      if (memory.size() < 3 * std::size_t(pack.n))
        memory = Buffer<V>(3 * std::size_t(pack.n));
      V *const   scratch   = memory.begin();
      const bool transfers = pass.transfers && pack.n > 1;
      // A pack that is not cut has the same number on the level below.
      const std::size_t parent =
        transfers ? coarse->level->packing.packs[k].first : 0;
      const bool is_small = pack.n <= Schedule::largest_small;
      if (pass.clears_first && !is_small && !pass.from_zero)
        clear_frame(pack, x + pack.first);
      else if (pass.clears_first)
        clear(x + pack.first, n_points(pack.n));
      if (transfers && pass.ascends && at_transfer)
        at_transfer(pack, k);
      const double part = matrix().run(pack, k, [&](const auto &view) {
        const PackRows<T, C, std::decay_t<decltype(view)>::is_varying> rows{
          view,
          &pivots[pivot_starts[k]],
          settled_pivots[k],
          x + pack.first,
          b + pack.first,
          transfers ? &(pass.ascends ? coarse->x : coarse->b)[parent] : nullptr,
          pass.clears_rest && !is_small ? frame_width(pack) : 0};
        const bool sweeps     = pack.n <= pass.largest_swept;
        const bool multiplies = pack.n > pass.largest_swept_later;
        const bool moves_all  = sweeps || pass.transfers;
        double     sum        = 0;
        if (pass.band_weight != 0)
          sum = band->end(pack, k, view, rows.x,
                          multiplies && !moves_all ? rows.b : nullptr, scratch,
                          static_cast<T>(pass.band_weight));
        if (moves_all && pass.ascends)
          sum = rows.ascend(sweeps, multiplies, scratch);
        else if (transfers && pass.from_zero)
          rows.restrict_load(scratch);
        else if (sweeps || transfers)
          rows.descend(sweeps, scratch);
        if (pass.begins_band_step)
          band->begin(pack, k, view, pass.from_zero ? nullptr : rows.x, rows.b);
        return sum;
      });
      if (transfers && !pass.ascends && at_transfer)
        at_transfer(pack, k);
      return part;
    });
    if (pass.transfers && !pass.ascends)
      restrict_cut_patches(x, b);
    return product;
  }

  template <typename T, int C>
  double
  PackLevel<T, C>::cycle(V *const                 x,
                         const V *const           b,
                         const MultigridSettings &settings,
                         const CycleType          type,
                         const unsigned int       step_factor,
                         const bool               from_zero,
                         const bool               multiplies) const
  {
    if (exact)
      return exact->solve(x, b);
    descend(x, b, {type, settings.pre_steps * step_factor}, from_zero);
    coarse->run(settings, type, step_factor);
    return ascend(x, b, {type, settings.post_steps * step_factor}, multiplies);
  }

  template <typename T, int C>
  double
  PackLevel<T, C>::interpolate(V *const                 x,
                               const V *const           b,
                               const MultigridSettings &settings,
                               const bool               multiplies) const
  {
    Pass restriction;
    restriction.transfers = restriction.from_zero = true;
    run(restriction, x, b, {});
    const PackLevel &below = *coarse->level;
    if (!below.exact)
      {
        below.packing.for_each_pack([&](const Pack &pack, unsigned int /*k*/) {
          clear(&coarse->x[pack.first], n_points(pack.n));
        });
        below.interpolate(coarse->x.begin(), coarse->b.begin(), settings,
                          false);
      }
    below.cycle(coarse->x.begin(), coarse->b.begin(), settings, CycleType::v, 1,
                false, false);
    return ascend(x, b, {CycleType::v, 0}, multiplies);
  }

  template <typename T, int C>
  std::optional<double>
  PackLevel<T, C>::opening_cycle(const unsigned int       k,
                                 V *const                 x,
                                 const V *const           b,
                                 const MultigridSettings &settings) const
  {
    const bool takes_two =
      std::is_same_v<T, float> && n_cells(*packing.mesh) > most_cells_for_float;
    if (!is_large() || k > (takes_two ? 1 : 0))
      return {};
    if (k == 0)
      if (const double product = interpolate(x, b, settings, takes_two);
          takes_two)
        return product;
    const bool is_thorough = !is_fine_grained();
    descend(x, b, {CycleType::v, settings.pre_steps, is_thorough}, takes_two);
    coarse->run(settings, CycleType::v, 1);
    return ascend(x, b, {CycleType::v, settings.post_steps, is_thorough}, true);
  }

  template <typename T, int C>
  void
  PackLevel<T, C>::descend(V *const         x,
                           const V *const   b,
                           const Smoothing &smoothing,
                           const bool       from_zero,
                           const Hook      &after_restriction) const
  {
    const Schedule schedule = make_schedule(smoothing);
    for (unsigned int k = 0; k <= schedule.n_band_steps(); ++k)
      {
        Pass pass;
        if (k > 0)
          pass.band_weight = schedule.band_weight(k - 1);
        pass.largest_swept    = schedule.largest_swept(k);
        pass.transfers        = k == schedule.n_band_steps();
        pass.begins_band_step = !pass.transfers;
        pass.from_zero        = from_zero && k == 0;
        pass.clears_first =
          from_zero && k == std::min(1U, schedule.n_band_steps());
        pass.clears_rest = from_zero && k == schedule.first_full_sweep();
        run(pass, x, b, after_restriction);
      }
  }

  template <typename T, int C>
  double
  PackLevel<T, C>::ascend(V *const         x,
                          const V *const   b,
                          const Smoothing &smoothing,
                          const bool       multiplies,
                          const Hook      &before_prolongation) const
  {
    const Schedule schedule = make_schedule(smoothing);
    double         product  = 0;
    for (unsigned int k = schedule.n_band_steps() + 1; k-- > 0;)
      {
        Pass pass;
        pass.ascends   = true;
        pass.transfers = k == schedule.n_band_steps();
        if (!pass.transfers)
          pass.band_weight = schedule.band_weight(k);
        pass.largest_swept    = schedule.largest_swept(k);
        pass.begins_band_step = k > 0;
        if (multiplies && k <= 2)
          pass.largest_swept_later = k == 2 ? schedule.largest_swept(1) : 0;
        product += run(pass, x, b, before_prolongation);
      }
    return product;
  }

  template <typename T, int C>
  CoarseCorrection<T, C>::CoarseCorrection(
    std::shared_ptr<PackLevel<T, C>> below)
    : level(std::move(below))
    , x(level->packing.size)
    , b(x.size())
  {
  }

  template <typename T, int C>
  void
  CoarseCorrection<T, C>::run(const MultigridSettings &settings,
                              const CycleType          type,
                              const unsigned int       step_factor)
  {
    const unsigned int factor =
      type == CycleType::variable_v ? 2 * step_factor : 1;
    const double damping = level->is_exact() ? 1 : settings.coarse_damping;
    level->cycle(x.begin(), b.begin(), settings, type, factor, true, false);
    for (unsigned int visit = 1; visit < n_visits && type == CycleType::v;
         ++visit)
      level->cycle(x.begin(), b.begin(), settings, type, factor, false, false);
    if (damping != 1)
      mix(0, x, damping, x);
    if (level->is_exact() || (type != CycleType::w && type != CycleType::f))
      return;

    if (damping != 1)
      start = x;
    level->cycle(x.begin(), b.begin(), settings,
                 type == CycleType::w ? type : CycleType::v, factor, false,
                 false);
    if (damping != 1)
      mix(1 - damping, start, damping, x);
  }

  template struct CoarseCorrection<float, 1>;
  template struct CoarseCorrection<float, 2>;
  template struct CoarseCorrection<double, 1>;
  template struct CoarseCorrection<double, 2>;
  template class PackLevel<float, 1>;
  template class PackLevel<float, 2>;
  template class PackLevel<double, 1>;
  template class PackLevel<double, 2>;
} // namespace CornerMG::internal
