#include "lattice/packs/pack_level.h"
#include "lattice/solver.h"
#include "lattice/tops/top_level.h"

namespace CornerMG::internal
{
  namespace
  {
    using Precise = Lanes<double>;

    /**
     * The sum of the Lanes that `term(k)` gives for the entries of a vector.
     */
    template <typename Term>
    double
    sum_over_entries(const std::size_t size, const Term &term)
    {
      return parallel_ranges(size, 1 << 12,
                             [&](const std::size_t first,
                                 const std::size_t end) {
                               [[maybe_unused]] const FlushSubnormals flush;
                               return vectorized([=]() {
                                 Precise sum{};
                                 for (std::size_t k = first; k < end; ++k)
                                   sum = sum + term(k);
                                 return total(sum);
                               });
                             });
    }

    template <typename T>
    class Steps : public IterationSteps
    {
    public:
      Steps(const TopLevel<T>  &level,
            const Communicator &communicator,
            double *const       x,
            double *const       r,
            const double        norm)
        : level(level)
        , communicator(communicator)
        , x(reinterpret_cast<Precise *>(x))
        , r(reinterpret_cast<Precise *>(r))
        , z(level.size())
        , p(z.size())
        , copy(has_copy ? z.size() : 0)
        , product(z.size())
      {
        scale = level.gain() / (has_copy ? norm : 1);
        sum_over_entries(copy.size(), [to = copy.begin(), from = this->r,
                                       factor = 1 / norm](const std::size_t k) {
          to[k] = convert<T>(factor * from[k]);
          return Precise{};
        });
      }

      double
      cycle(const MultigridSettings &settings) override
      {
        if (!std::exchange(z_is_zero, false))
          z = Buffer<Lanes<T>>(z.size());
        Lanes<T> *const b =
          has_copy ? copy.begin() : reinterpret_cast<Lanes<T> *>(r);
        return communicator.sum(level.cycle(z.begin(), b, settings)) *
               level.gain() / scale;
      }

      double
      product_with_direction() override
      {
        return communicator.sum(sum_over_entries(
          z.size(), [a = z.begin(), b = product.begin()](const std::size_t k) {
            return convert<double>(a[k]) * b[k];
          }));
      }

      double
      turn(const double beta) override
      {
        sum_over_entries(z.size(), [from = z.begin(), to = p.begin(),
                                    beta](const std::size_t k) {
          to[k]   = from[k] + beta * to[k];
          from[k] = Lanes<T>{};
          return Precise{};
        });
        z_is_zero = true;
        return communicator.sum(level.multiply(p.begin(), product.begin()));
      }

      double
      advance(const double alpha, const double last_norm) override
      {
        scale = level.gain() / (has_copy ? last_norm : 1);
        return std::sqrt(communicator.sum(sum_over_entries(
          z.size(),
          [x = x, r = r, p = p.begin(), q = product.begin(), b = copy.begin(),
           alpha, factor = 1 / last_norm](const std::size_t k) {
            x[k]               = x[k] + alpha * convert<double>(p[k]);
            const Precise rest = r[k] - alpha * q[k];
            r[k]               = rest;
            if (has_copy)
              b[k] = convert<T>(factor * rest);
            return rest * rest;
          })));
      }

    private:
      static constexpr bool has_copy = std::is_same_v<T, float>;

      const TopLevel<T>  &level;
      const Communicator &communicator;
      Precise            *x, *r;
      Buffer<Lanes<T>>    z, p, copy;
      Buffer<Precise>     product;
      bool                z_is_zero = true;
    };

    template <typename T, int C>
    class TopSolver : public LatticeSolver, private LinearSolverOnArrays
    {
    public:
      TopSolver(const Discretization          &method,
                std::unique_ptr<LatticeSolver> exact)
        : form(make_linear_form(method.continuous_linear()))
        , exact(std::move(exact))
      {
      }

      void
      add_level(std::shared_ptr<const PatchMesh> mesh,
                std::shared_ptr<const Space>     own_space,
                const bool                       is_coarsest) override
      {
        top   = nullptr;
        space = std::move(own_space);
        linear =
          std::make_shared<PackLevel<T, C>>(mesh, *form,
                                            is_coarsest ? nullptr : linear);
        range.add(linear->precise_matrix().range);
        if (!space)
          return;
        // The exact solver takes one stencil of straight cells for each patch.
        if (const Problem &problem = mesh->problem();
            is_coarsest && problem.has_piecewise_constant_coefficient() &&
            !(problem.has_curves() && space->method->order() > 1))
          exact->add_level(mesh, space, true);
        else if (!space->layout->element.is_discontinuous)
          top = make_quadratic_level(*space, *form, linear);
        else if constexpr (C == 1)
          top = make_discontinuous_level(*space, linear);
      }

      const LinearSolverOnArrays &
      finest() const override
      {
        if (!top)
          return exact->finest();
        return top->own_iteration() != nullptr ? *top->own_iteration() : *this;
      }

      Vector
      to_arrays(Vector vector) const override
      {
        if (!top)
          return vector;
        Vector result(array_size());
        top->copy_to_packs(vector.begin(),
                           reinterpret_cast<Precise *>(result.begin()));
        return result;
      }

      Vector
      from_arrays(Vector vector) const override
      {
        if (!top)
          return vector;
        Vector result(space->partition.n_local());
        top->copy_from_packs(reinterpret_cast<Precise *>(vector.begin()),
                             result.begin());
        return result;
      }

      std::size_t
      array_size() const override
      {
        return top ? top->size() * n_lanes : exact->array_size();
      }

      std::optional<std::pair<double, double>>
      stiffness_range() const override
      {
        return range.on_all_ranks(space->mesh->communicator);
      }

    private:
      double
      subtract_product(const double *const x, double *const r) const override
      {
        Buffer<Precise> product(top->size());
        top->multiply(reinterpret_cast<const Precise *>(x), product.begin());
        // A residual may have its copy of an unknown in another patch.
        top->sum_up(reinterpret_cast<Precise *>(r));
        return std::sqrt(space->mesh->communicator.sum(sum_over_entries(
          product.size(), [rest = reinterpret_cast<Precise *>(r),
                           q    = product.begin()](const std::size_t k) {
            rest[k] = rest[k] - q[k];
            return rest[k] * rest[k];
          })));
      }

      std::unique_ptr<IterationSteps>
      begin(double *const x, double *const r, const double norm) const override
      {
        top->sum_up(reinterpret_cast<Precise *>(r));
        return std::make_unique<Steps<T>>(*top, space->mesh->communicator, x, r,
                                          norm);
      }

      std::shared_ptr<const LinearForm> form;
      std::unique_ptr<LatticeSolver>    exact;
      std::shared_ptr<PackLevel<T, C>>  linear;
      std::shared_ptr<const Space>      space;
      std::unique_ptr<TopLevel<T>>      top;
      StiffnessRange                    range;
    };
  } // namespace

  std::unique_ptr<LatticeSolver>
  make_top_solver(const Discretization          &method,
                  std::unique_ptr<LatticeSolver> exact,
                  const bool                     single_precision)
  {
    if (n_components(method.problem().strain) == 2)
      return std::make_unique<TopSolver<double, 2>>(method, std::move(exact));
    if (single_precision)
      return std::make_unique<TopSolver<float, 1>>(method, std::move(exact));
    return std::make_unique<TopSolver<double, 1>>(method, std::move(exact));
  }
} // namespace CornerMG::internal
