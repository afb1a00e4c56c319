#include <cornermg/base/threads.h>

#include <cstring>
#include <map>
#include <tuple>
#include <utility>

#include "formula_node.h"

// The C library has vector versions of these functions, but announces them only
// under -ffast-math, which would hide values that are not finite.
#if defined(__x86_64__) && !defined(__clang__) && defined(__GLIBC__) && \
  __GLIBC_MINOR__ >= 35
extern "C"
{
  __attribute__((simd("notinbranch"))) double
  exp(double) noexcept;
  __attribute__((simd("notinbranch"))) double
  log(double) noexcept;
  __attribute__((simd("notinbranch"))) double
  sin(double) noexcept;
  __attribute__((simd("notinbranch"))) double
  cos(double) noexcept;
  __attribute__((simd("notinbranch"))) double
  pow(double, double) noexcept;
  __attribute__((simd("notinbranch"))) double
  atan2(double, double) noexcept;
}
#endif

namespace CornerMG
{
  namespace internal
  {
    CORNERMG_VECTORIZED void
    apply_operation(const Operation     operation,
                    const unsigned int  n,
                    const double *const a,
                    const double *const b,
                    const double *const c,
                    double *__restrict const result)
    {
      const auto each = [&](const auto &value) __attribute__((always_inline))
      {
        for (unsigned int i = 0; i < n; ++i)
          result[i] = value(a[i], b[i], c[i]);
      };
      using D = const double;
      switch (operation)
        {
          case Operation::add:
            return each([](D u, D v, D) { return u + v; });
          case Operation::subtract:
            return each([](D u, D v, D) { return u - v; });
          case Operation::multiply:
            return each([](D u, D v, D) { return u * v; });
          case Operation::divide:
            return each([](D u, D v, D) { return u / v; });
          case Operation::power:
            return each([](D u, D v, D) { return std::pow(u, v); });
          case Operation::atan2:
            return each([](D u, D v, D) { return std::atan2(u, v); });
          case Operation::sqrt:
            return each([](D u, D, D) { return std::sqrt(u); });
          case Operation::exp:
            return each([](D u, D, D) { return std::exp(u); });
          case Operation::log:
            return each([](D u, D, D) { return std::log(u); });
          case Operation::sin:
            return each([](D u, D, D) { return std::sin(u); });
          case Operation::cos:
            return each([](D u, D, D) { return std::cos(u); });
          case Operation::tan:
            return each([](D u, D, D) { return std::tan(u); });
          case Operation::asin:
            return each([](D u, D, D) { return std::asin(u); });
          case Operation::acos:
            return each([](D u, D, D) { return std::acos(u); });
          case Operation::atan:
            return each([](D u, D, D) { return std::atan(u); });
          case Operation::tanh:
            return each([](D u, D, D) { return std::tanh(u); });
          case Operation::erfc:
            return each([](D u, D, D) { return std::erfc(u); });
          case Operation::floor:
            return each([](D u, D, D) { return std::floor(u); });
          case Operation::less:
            return each([](D u, D v, D) { return u < v ? 1. : 0.; });
          case Operation::equal:
            return each([](D u, D v, D) { return u == v ? 1. : 0.; });
          default:
            return each([](D u, D v, D w) { return u != 0 ? v : w; });
        }
    }

    FormulaProgram::FormulaProgram(
      const std::vector<const FormulaNode *> &roots)
    {
      using Key = std::tuple<Operation, std::uint64_t,
                             std::array<unsigned int, 3>, const FormulaNode *>;
      std::map<Key, unsigned int>                            distinct;
      std::map<const FormulaNode *, unsigned int>            visited;
      const std::function<unsigned int(const FormulaNode *)> compile =
        [&](const FormulaNode *const node) {
          if (const auto found = visited.find(node); found != visited.end())
            return found->second;
          std::array<unsigned int, 3> operands{};
          for (unsigned int i = 0; i < 3 && node->operands[i]; ++i)
            operands[i] = compile(node->operands[i].get());
          std::uint64_t bits = 0;
          std::memcpy(&bits, &node->value, sizeof(bits));
          const auto [entry, is_new] =
            distinct.emplace(Key(node->operation, bits, operands,
                                 node->function ? node : nullptr),
                             instructions.size());
          if (is_new)
            instructions.push_back(
              {node->operation, node->value, operands, node->function, 0});
          smooth =
            smooth && !node->function && node->operation != Operation::floor;
          slow                 = slow || node->operation >= Operation::power;
          return visited[node] = entry->second;
        };
      for (const FormulaNode *const root : roots)
        results.push_back(compile(root));
      assign_registers();
      for (const Instruction &instruction : instructions)
        if (instruction.operation == Operation::constant)
          constants.insert(constants.end(), short_row, instruction.value);
    }

    void
    FormulaProgram::assign_registers()
    {
      const auto n = static_cast<unsigned int>(instructions.size());
      std::vector<unsigned int> last_use(n);
      for (unsigned int k = 0; k < n; ++k)
        for (const unsigned int operand : instructions[k].operands)
          last_use[operand] = k;
      for (const unsigned int result : results)
        last_use[result] = n;

      std::vector<unsigned int> unused;
      for (unsigned int k = 0; k < n; ++k)
        {
          if (unused.empty())
            unused.push_back(n_registers++);
          instructions[k].target = unused.back();
          unused.pop_back();
          for (unsigned int &operand : instructions[k].operands)
            {
              if (operand < k && last_use[operand] == k)
                {
                  unused.push_back(instructions[operand].target);
                  last_use[operand] = n;
                }
              operand = instructions[operand].target;
            }
        }
      for (unsigned int &result : results)
        result = instructions[result].target;
    }

    namespace
    {
      CORNERMG_VECTORIZED void
      fill(const unsigned int n, const double value, double *const result)
      {
        for (unsigned int i = 0; i < n; ++i)
          result[i] = value;
      }

      /**
       * Whether a - b stays farther from zero than it moves from one point to
       * the next.
       */
      bool
      keeps_its_sign(const unsigned int  n,
                     const double *const a,
                     const double *const b)
      {
        double least        = std::abs(a[0] - b[0]);
        double largest_step = 0;
        for (unsigned int i = 1; i < n; ++i)
          {
            least = std::min(least, std::abs(a[i] - b[i]));
            largest_step =
              std::max(largest_step,
                       std::abs(a[i] - b[i] - (a[i - 1] - b[i - 1])));
          }
        return least >= largest_step * 1.5;
      }
    } // namespace

    bool
    FormulaProgram::run(const unsigned int  n,
                        const double *const x,
                        const double *const y,
                        double *const       values,
                        const unsigned int  stride,
                        bool                along_line,
                        const bool          is_padded) const
    {
      // A wrapped function may evaluate formulas itself, so each call takes the
      // scratch memory away until it is done.
      thread_local std::pair<std::vector<double>, std::vector<const double *>>
        spare;
      auto [registers, places] = std::move(spare);
      // A register may stand for coordinates or constants, wherever they are.
      places.assign(n_registers, x);
      const double **const content = places.data();
      // Loops that end with a part of a register take longer than whole ones.
      const unsigned int padded =
        is_padded ? (n + n_wide - 1) / n_wide * n_wide : n;
      // Each register begins on a cache line.
      constexpr std::size_t line   = n_wide;
      const std::size_t     length = (n + line - 1) / line * line;
      registers.resize(std::max(registers.size(), n_registers * length + line));
      double *const first = registers.data() + line -
                            reinterpret_cast<std::uintptr_t>(registers.data()) /
                              sizeof(double) % line;
      const auto row = [&](const std::size_t k) { return first + k * length; };
      const double *constant = constants.data();
      for (const auto &[operation, value, operands, function, k] : instructions)
        {
          const double *result = row(k);
          if (operation == Operation::constant && padded <= short_row)
            result = std::exchange(constant, constant + short_row);
          else if (operation == Operation::constant)
            fill(padded, value, row(k));
          else if (operation == Operation::x || operation == Operation::y)
            result = operation == Operation::x ? x : y;
          else if (operation == Operation::function)
            for (unsigned int i = 0; i < padded; ++i)
              row(k)[i] = i < n ? function({x[i], y[i]}) : row(k)[i - 1];
          else
            apply_operation(operation, padded, content[operands[0]],
                            content[operands[1]], content[operands[2]], row(k));
          content[k] = result;
          if (along_line &&
              (operation == Operation::less || operation == Operation::equal))
            along_line =
              keeps_its_sign(n, content[operands[0]], content[operands[1]]);
        }
      for (std::size_t k = 0; k < results.size(); ++k)
        std::copy_n(content[results[k]], n, values + k * stride);
      spare = {std::move(registers), std::move(places)};
      return along_line;
    }
  } // namespace internal

  namespace
  {
    constexpr unsigned int n_nodes = 16;

    /** Entry [k][j] is Chebyshev polynomial k at its j-th extreme point. */
    const auto chebyshev = []() {
      std::array<std::array<double, n_nodes>, n_nodes> table{};
      for (unsigned int k = 0; k < n_nodes; ++k)
        for (unsigned int j = 0; j < n_nodes; ++j)
          table[k][j] = std::cos(pi * k * j / (n_nodes - 1));
      return table;
    }();

    constexpr unsigned int n_wide = internal::FormulaProgram::n_wide;

    /** Loading them is quicker than converting them. */
    constexpr auto whole_numbers = []() {
      std::array<double, FormulaEvaluator::max_points> table{};
      for (unsigned int i = 0; i < table.size(); ++i)
        table[i] = i;
      return table;
    }();

    /** `first + i step`; the last point repeats until a register is full. */
    CORNERMG_VECTORIZED void
    space_evenly(const int     count,
                 const double  first,
                 const double  step,
                 double *const result)
    {
      const int    padded = (count + int(n_wide) - 1) & -int(n_wide);
      const double last   = first + (count - 1) * step;
      for (int i = 0; i < padded; ++i)
        result[i] = first + whole_numbers[i] * step;
      std::fill(result + count, result + padded, last);
    }

    /** The Chebyshev points between `first` and `first + length`. */
    CORNERMG_VECTORIZED void
    place_nodes(const double first,
                const double length,
                double *__restrict const result)
    {
      for (unsigned int j = 0; j < n_nodes; ++j)
        result[j] = first + (1 + chebyshev[1][j]) / 2 * length;
    }

    /**
     * Replace the first n_nodes values, given at the Chebyshev points, by
     * @p count values at even distances. Return false if that would not be
     * accurate.
     */
    CORNERMG_VECTORIZED bool
    interpolate(const unsigned int count, double *__restrict const values)
    {
      std::array<double, n_nodes> c{};
      double                      size = 0;
      for (unsigned int j = 0; j < n_nodes; ++j)
        {
          const double value =
            values[j] * (j == 0 || j == n_nodes - 1 ? 1. : 2.) / (n_nodes - 1);
          size += std::abs(value);
          for (unsigned int k = 0; k < n_nodes; ++k)
            c[k] += value * chebyshev[j][k];
        }
      unsigned int degree = n_nodes - 1;
      while (degree > 0 && std::abs(c[degree]) <= 1e-14 * size)
        --degree;
      if (degree > n_nodes - 4 || !std::isfinite(size))
        return false;

      // Clenshaw's recurrence, for one vector register after the other.
      constexpr int width = 32;
      const double  step  = 2. / (count - 1);
      for (int first = 0; first < static_cast<int>(count); first += width)
        {
          std::array<double, width> t, next{}, after{};
          for (int i = 0; i < width; ++i)
            t[i] = (first + i) * step - 1;
          for (unsigned int k = degree; k > 0; --k)
            for (int i = 0; i < width; ++i)
              {
                const double term = 2 * t[i] * next[i] + (c[k] - after[i]);
                after[i]          = next[i];
                next[i]           = term;
              }
          for (int i = 0; i < width; ++i)
            next[i] = t[i] * next[i] - after[i] + c[0] / 2;
          for (int i = 0; i < width; ++i)
            if (first + i < static_cast<int>(count))
              values[first + i] = next[i];
        }
      return true;
    }
  } // namespace

  FormulaEvaluator::FormulaEvaluator(const std::vector<Formula> &formulas)
  {
    std::vector<const internal::FormulaNode *> roots;
    roots.reserve(formulas.size());
    for (const Formula &formula : formulas)
      roots.push_back(formula.node.get());
    program = std::make_shared<internal::FormulaProgram>(roots);
  }

  void
  FormulaEvaluator::evaluate(const Vec2         first,
                             const Vec2         step,
                             const unsigned int count,
                             double *const      values) const
  {
    alignas(64) std::array<double, max_points> x, y;
    bool done = count >= (program->has_slow_functions() ? 3 * n_nodes / 2 :
                                                          3 * n_nodes) &&
                program->is_smooth_and_costly();
    if (done)
      {
        place_nodes(first.x, (count - 1) * step.x, x.data());
        place_nodes(first.y, (count - 1) * step.y, y.data());
        done =
          program->run(n_nodes, x.data(), y.data(), values, max_points, true);
      }
    for (std::size_t k = 0; done && k < program->n_formulas(); ++k)
      done = interpolate(count, values + k * max_points);
    if (done)
      return;
    space_evenly(static_cast<int>(count), first.x, step.x, x.data());
    space_evenly(static_cast<int>(count), first.y, step.y, y.data());
    program->run(count, x.data(), y.data(), values, max_points, false,
                 count >= n_wide / 2);
  }
} // namespace CornerMG
