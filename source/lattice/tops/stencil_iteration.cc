#include "lattice/packs/pack_steps.h"
#include "lattice/tops/iterations.h"
#include "lattice/tops/quadratic_view.h"

namespace CornerMG::internal
{
  namespace
  {
    template <typename T, int C>
    class QuadraticSystem
    {
    public:
      static constexpr int    reach = 2;
      static constexpr double gain  = quadratic_gain;

      QuadraticSystem(const TopLevel<T> &top, const Packing &packing)
        : top(top)
        , scratch(packing.ring_size / 2)
      {
        for (const Pack &pack : packing.packs)
          if (const auto [list, is_new] = nodes.try_emplace(pack.n); is_new)
            for (int j = 0; j <= pack.n; j += 2)
              for (int i = 0; i <= pack.n - j; i += 2)
                list->second.push_back(row_start(pack.n, j) + i);
      }

      template <typename Number, bool varies>
      CORNERMG_INLINE QuadraticView<Number, C>
      matrix(const PackView<Number, C, varies> &view, const Pack &pack) const
      {
        return {view.n,
                {view.n, view.per_face, view.stencils, view.ring,
                 view.constant},
                nodes.find(pack.n)->second.data(),
                reinterpret_cast<Value<Number, C> *>(
                  &scratch[pack.first_on_ring / 2])};
      }

      double
      cycle(Value<T, C> *const       z,
            Value<T, C> *const       b,
            const MultigridSettings &settings) const
      {
        return top.cycle(z->entries, b->entries, settings);
      }

      /** Rough errors set the pace, and a better start has as many of them. */
      std::optional<double>
      opening_cycle(unsigned int /*k*/,
                    Value<T, C> * /*z*/,
                    Value<T, C> * /*b*/,
                    const MultigridSettings & /*settings*/) const
      {
        return {};
      }

    private:
      const TopLevel<T>                       &top;
      std::map<int, std::vector<unsigned int>> nodes;
      mutable Buffer<Value<double, C>>         scratch;
    };

    template <typename T, int C>
    class StencilIteration : public LinearSolverOnArrays
    {
    public:
      StencilIteration(const TopLevel<T> &top, const PackLevel<T, C> &halves)
        : operations(halves, {top, halves.packing}, false)
      {
      }

      double
      subtract_product(const double *const x, double *const r) const override
      {
        return operations.subtract_product(x, r);
      }

      std::unique_ptr<IterationSteps>
      begin(double *const x, double *const r, const double norm) const override
      {
        return std::make_unique<PackSteps<T, C, QuadraticSystem<T, C>>>(
          operations, x, r, norm);
      }

    private:
      PackOperations<T, C, QuadraticSystem<T, C>> operations;
    };
  } // namespace

  template <typename T, int C>
  std::unique_ptr<LinearSolverOnArrays>
  make_stencil_iteration(const TopLevel<T> &top, const PackLevel<T, C> &halves)
  {
    return std::make_unique<StencilIteration<T, C>>(top, halves);
  }

  template std::unique_ptr<LinearSolverOnArrays>
  make_stencil_iteration(const TopLevel<float> &, const PackLevel<float, 1> &);
  template std::unique_ptr<LinearSolverOnArrays>
  make_stencil_iteration(const TopLevel<double> &,
                         const PackLevel<double, 1> &);
  template std::unique_ptr<LinearSolverOnArrays>
  make_stencil_iteration(const TopLevel<double> &,
                         const PackLevel<double, 2> &);
} // namespace CornerMG::internal
