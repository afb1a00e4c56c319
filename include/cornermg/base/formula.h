#ifndef cornermg_base_formula_h
#define cornermg_base_formula_h

#include <cornermg/base/geometry.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace CornerMG
{
  namespace internal
  {
    struct FormulaNode;
    class FormulaProgram;
  } // namespace internal

  /**
   * A function of x and y, written in the syntax of dealii::FunctionParser.
   * Unlike that class it has exact derivatives, which errors beside a corner
   * need, and evaluates whole rows of points with vector instructions.
   *
   * @code
   * const Formula u = Formula::parse("r^(2/3) * sin(2/3 * theta)");
   * const Formula f = -u.laplacian();
   * const double value = f({0.5, 0.25});
   * @endcode
   */
  class Formula
  {
  public:
    /** A constant. */
    Formula(double value = 0);

    /** Read @p text; a fault is reported with its place and the fix. */
    static Formula
    parse(const std::string &text);

    /**
     * Like parse(), and with the variables `nx` and `ny` for the outward
     * normal. Such a formula has no value until with_normal() has put one in.
     */
    static Formula
    parse_on_boundary(const std::string &text);

    /** The variable `nx` (axis 0) or `ny` (axis 1). */
    static Formula
    normal(unsigned int axis);

    /** Wrap a function. Its derivatives are central differences. */
    static Formula
    from_function(std::function<double(Vec2)> function);

    /** The first coordinate. */
    static Formula
    x();

    /** The second coordinate. */
    static Formula
    y();

    /** Apply a function of the formula language, such as "sin", "if" or "<". */
    static Formula
    call(const std::string &name, const std::vector<Formula> &arguments);

    /** The derivative along x (axis 0) or y (axis 1). */
    Formula
    derivative(unsigned int axis) const;

    Formula
    laplacian() const;

    bool
    is_constant() const;

    /** Whether this is the constant zero. */
    bool
    is_zero() const;

    /** Whether one is a copy of the other. */
    bool
    is_shared_with(const Formula &other) const
    {
      return node == other.node;
    }

    /** Whether the two are written alike. Long formulas may be missed. */
    bool
    is_identical(const Formula &other) const;

    /** Whether it has the variable `nx` or `ny`. */
    bool
    uses_normal() const;

    /** This formula with the given ones in place of `nx` and `ny`. */
    Formula
    with_normal(const Formula &nx, const Formula &ny) const;

    double
    operator()(Vec2 point) const;

    /** The values at many points, with vector instructions. */
    std::vector<double>
    values_at(const std::vector<Vec2> &points) const;

  private:
    explicit Formula(std::shared_ptr<const internal::FormulaNode> node);

    std::shared_ptr<const internal::FormulaNode> node;

    friend class FormulaEvaluator;
  };

  Formula
  operator+(const Formula &a, const Formula &b);

  Formula
  operator-(const Formula &a, const Formula &b);

  Formula
  operator*(const Formula &a, const Formula &b);

  Formula
  operator/(const Formula &a, const Formula &b);

  Formula
  operator-(const Formula &a);

  /** Evaluates several formulas at once and shares what they have in common. */
  class FormulaEvaluator
  {
  public:
    /** The most points of one call to evaluate(). */
    static constexpr unsigned int max_points = 256;

    explicit FormulaEvaluator(const std::vector<Formula> &formulas);

    /**
     * Write formula k at `first + i * step` to `values[k * max_points + i]`,
     * for i below @p count. A long row is interpolated from a few points if no
     * branch changes along it and the Chebyshev coefficients show that to be
     * exact to round-off.
     */
    void
    evaluate(Vec2 first, Vec2 step, unsigned int count, double *values) const;

  private:
    std::shared_ptr<const internal::FormulaProgram> program;
  };
} // namespace CornerMG

#endif
