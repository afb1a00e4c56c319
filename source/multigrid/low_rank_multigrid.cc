#include <cornermg/multigrid/cycle.h>
#include <cornermg/multigrid/level_operators.h>
#include <cornermg/multigrid/low_rank_multigrid.h>
#include <cornermg/multigrid/transfer.h>

#include <deal.II/multigrid/multigrid.h>

#include "multigrid/run_cycle.h"
#include "multigrid/woodbury.h"

namespace CornerMG
{
  namespace
  {
    template <typename VectorType>
    class Matrices : public MGLevelMatrices<VectorType>
    {
    public:
      Matrices(const Hierarchy                    &hierarchy,
               const MGTransferGraded<VectorType> &transfer,
               std::vector<VectorType>             u,
               std::vector<VectorType>             v)
        : MGLevelMatrices<VectorType>(hierarchy.matrices)
        , levels(hierarchy.matrices.size())
      {
        internal::require(u.size() == v.size(), "U has ", u.size(),
                          " columns and V has ", v.size(),
                          ". Give as many of each.");
        const auto each_column = [&](const auto &action) {
          std::for_each(u.begin(), u.end(), action);
          std::for_each(v.begin(), v.end(), action);
        };
        each_column(
          [&](VectorType &column) { internal::zero_held(hierarchy, column); });
        for (unsigned int level = this->get_maxlevel();; --level)
          {
            levels[level] = {hierarchy.matrices[level], u, v};
            if (level == this->get_minlevel())
              break;
            each_column([&](VectorType &column) {
              VectorType coarse;
              internal::initialize(
                coarse, hierarchy.matrices[level - 1].row_partition());
              transfer.restrict_and_add(level, coarse, column);
              column.swap(coarse);
            });
          }
      }

      void
      vmult(const unsigned int level,
            VectorType        &dst,
            const VectorType  &src) const override
      {
        levels[level].vmult(dst, src);
      }

      std::vector<LowRankUpdate<VectorType>> levels;
    };

    template <typename VectorType>
    class Smoother : public dealii::MGSmootherBase<VectorType>
    {
    public:
      Smoother(const Hierarchy            &hierarchy,
               const Matrices<VectorType> &matrices,
               const unsigned int          n_steps)
        : relaxations(hierarchy.relaxations)
        , matrices(matrices)
        , n_steps(n_steps)
      {
      }

      void
      clear() override
      {
      }

      void
      smooth(const unsigned int level,
             VectorType        &x,
             const VectorType  &b) const override
      {
        for (unsigned int step = 0; step < n_steps; ++step)
          {
            VectorType rhs(b);
            matrices.levels[level].add_update(rhs, 1, x);
            relaxations[level]->smooth(x.begin(), rhs.begin(), 1, false);
          }
      }

    private:
      std::vector<std::shared_ptr<const Relaxation>> relaxations;
      const Matrices<VectorType>                    &matrices;
      unsigned int                                   n_steps;
    };

    template <typename VectorType>
    class CoarseSolver : public dealii::MGCoarseGridBase<VectorType>
    {
    public:
      CoarseSolver(const LowRankUpdate<VectorType> &system,
                   const bool                       is_floating)
        : system(system)
        , direct(system.matrix, is_floating)
        , responses(solve_all(system.u))
        , woodbury(responses.size(),
                   [&](const unsigned int i, const unsigned int j) {
                     return system.v[i] * responses[j];
                   })
      {
      }

      void
      operator()(const unsigned int level,
                 VectorType        &dst,
                 const VectorType  &src) const override
      {
        direct(level, dst, src);
        std::vector<double> factors;
        for (const VectorType &column : system.v)
          factors.push_back(column * dst);
        woodbury.solve(factors);
        for (std::size_t k = 0; k < factors.size(); ++k)
          dst.add(factors[k], responses[k]);
      }

    private:
      std::vector<VectorType>
      solve_all(std::vector<VectorType> columns) const
      {
        for (VectorType &column : columns)
          direct(0, column, column);
        return columns;
      }

      const LowRankUpdate<VectorType> &system;
      MGCoarseGridDirect<VectorType>   direct;
      std::vector<VectorType>          responses;
      internal::Woodbury               woodbury;
    };
  } // namespace

  template <typename VectorType>
  class LowRankMultigrid<VectorType>::Components
  {
  public:
    Components(const Hierarchy         &hierarchy,
               std::vector<VectorType>  u,
               std::vector<VectorType>  v,
               const MultigridSettings &settings)
      : hierarchy(hierarchy)
      , settings(settings)
      , transfer(hierarchy.prolongations)
      , matrices(hierarchy, transfer, std::move(u), std::move(v))
      , coarse(matrices.levels[matrices.get_minlevel()], hierarchy.is_floating)
      , pre(hierarchy, matrices, settings.pre_steps)
      , post(hierarchy, matrices, settings.post_steps)
      , multigrid(matrices,
                  coarse,
                  transfer,
                  pre,
                  post,
                  settings.cycle,
                  settings.coarse_damping)
    {
      internal::require(settings.cycle != CycleType::variable_v,
                        "The multigrid with a low-rank term has no variable "
                        "V-cycle. Choose V, W or F.");
    }

    Hierarchy                    hierarchy;
    MultigridSettings            settings;
    MGTransferGraded<VectorType> transfer;
    Matrices<VectorType>         matrices;
    CoarseSolver<VectorType>     coarse;
    Smoother<VectorType>         pre;
    Smoother<VectorType>         post;
    MultigridCycle<VectorType>   multigrid;
  };

  template <typename VectorType>
  LowRankMultigrid<VectorType>::LowRankMultigrid(
    const Hierarchy         &hierarchy,
    std::vector<VectorType>  u,
    std::vector<VectorType>  v,
    const MultigridSettings &settings)
    : components(std::make_unique<Components>(
        hierarchy, std::move(u), std::move(v), settings))
  {
  }

  template <typename VectorType>
  LowRankMultigrid<VectorType>::~LowRankMultigrid() = default;

  template <typename VectorType>
  const LowRankUpdate<VectorType> &
  LowRankMultigrid<VectorType>::matrix() const
  {
    return components->matrices.levels.back();
  }

  template <typename VectorType>
  void
  LowRankMultigrid<VectorType>::vmult(VectorType       &dst,
                                      const VectorType &src) const
  {
    internal::run_cycle(components->multigrid, components->hierarchy, dst, src);
  }

  template <typename VectorType>
  void
  LowRankMultigrid<VectorType>::step(VectorType &x, const VectorType &b) const
  {
    internal::correct(*this, components->hierarchy, x, b);
  }

  template <typename VectorType>
  void
  LowRankMultigrid<VectorType>::full_multigrid(
    VectorType &x, const VectorType &b, const unsigned int n_cycles) const
  {
    internal::full_multigrid(
      *this, components->hierarchy, x, b, n_cycles,
      [&](const Hierarchy &lower) {
        const LowRankUpdate<VectorType> &below =
          components->matrices.levels[lower.matrices.size() - 1];
        return LowRankMultigrid(lower, below.u, below.v, components->settings);
      });
  }

  template class LowRankMultigrid<dealii::Vector<double>>;
  template class LowRankMultigrid<DistributedVector>;
} // namespace CornerMG
