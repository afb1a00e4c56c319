#ifndef cornermg_lattice_packs_pack_steps_h
#define cornermg_lattice_packs_pack_steps_h

#include "lattice/linear_solver.h"
#include "lattice/packs/pack_operations.h"

namespace CornerMG::internal
{
  /**
   * The steps of an iteration by PackOperations.
   *
   * Memory bandwidth sets the pace, so x moves only in every second step, by
   * two directions. That needs no further vector, as z and p take turns.
   */
  template <typename T, int C, typename System>
  class PackSteps : public IterationSteps
  {
  public:
    using V       = Value<T, C>;
    using Precise = Value<double, C>;

    PackSteps(const PackOperations<T, C, System> &operations,
              double *const                       x,
              double *const                       r,
              const double                        norm)
      : operations(operations)
      , x(reinterpret_cast<Precise *>(x))
      , r(reinterpret_cast<Precise *>(r))
      , z(operations.packing.size)
      , p(z.size())
    {
      set_scale(std::is_same_v<T, float> ? 1 / norm : 1);
      if constexpr (std::is_same_v<T, float>)
        {
          copy = Buffer<V>(z.size());
          operations.for_each_entry([to = copy.begin(), from = this->r,
                                     factor = copy_scale](const std::size_t k) {
            to[k] = convert<T>(scaled(factor, from[k]));
          });
        }
    }

    double
    cycle(const MultigridSettings &settings) override
    {
      return operations.sum(
               operations.system.cycle(z.begin(), load(), settings)) /
             copy_scale;
    }

    std::optional<double>
    opening_cycle(const MultigridSettings &settings) override
    {
      const std::optional<double> part =
        operations.system.opening_cycle(n_openings++, z.begin(), load(),
                                        settings);
      if (!part)
        return {};
      return operations.sum(*part) / copy_scale;
    }

    double
    product_with_direction() override
    {
      return operations.energy(p.begin(), z.begin());
    }

    double
    turn(const double beta) override
    {
      // z keeps the last direction until the next cycle.
      std::swap(z, p);
      return operations.energy(p.begin(), p.begin(),
                               std::exchange(has_direction, true) ? z.begin() :
                                                                    nullptr,
                               static_cast<T>(beta));
    }

    double
    advance(const double alpha, const double last_norm) override
    {
      typename PackOperations<T, C, System>::Move move;
      if (owed)
        move = {x, z.begin(), *std::exchange(owed, std::nullopt)};
      else if (seems_last)
        move.x = x;
      else
        owed = alpha;
      if constexpr (std::is_same_v<T, float>)
        {
          if (has_left_r || last_norm < norm_for_float)
            {
              has_left_r = true;
              return operations.update(p.begin(), true, alpha, move,
                                       FloatResidual<C>{copy.begin(),
                                                        copy_scale});
            }
          set_scale(1 / last_norm);
        }
      return operations.update(
        p.begin(), true, alpha, move,
        DoubleResidual<T, C>{r, copy.size() > 0 ? copy.begin() : nullptr,
                             copy_scale});
    }

    void
    finish() override
    {
      if (owed)
        operations.for_each_entry(
          [to = x, from = p.begin(),
           alpha = *std::exchange(owed, std::nullopt)](const std::size_t k) {
            to[k] += scaled(alpha, convert<double>(from[k]));
          });
    }

  private:
    V *
    load()
    {
      return copy.size() > 0 ? copy.begin() : reinterpret_cast<V *>(r);
    }

    void
    set_scale(const double factor)
    {
      copy_scale = factor;
      scale      = System::gain * factor;
    }

    const PackOperations<T, C, System> &operations;
    Precise                            *x, *r;
    Buffer<V>                           z, p, copy;
    double                              copy_scale = 1;
    unsigned int                        n_openings = 0;

    /** The step along p that x has yet to take. */
    std::optional<double> owed;

    bool has_direction = false, has_left_r = false;
  };

} // namespace CornerMG::internal

#endif
