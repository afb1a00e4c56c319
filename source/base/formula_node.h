#ifndef cornermg_base_formula_node_h
#define cornermg_base_formula_node_h

#include <cornermg/base/formula.h>

#include <array>
#include <mutex>

namespace CornerMG::internal
{
  enum class Operation
  {
    constant,
    x,
    y,
    function,
    add,
    subtract,
    multiply,
    divide,
    power,
    atan2,
    sqrt,
    exp,
    log,
    sin,
    cos,
    tan,
    asin,
    acos,
    atan,
    tanh,
    erfc,

    floor,
    less,
    equal,
    select
  };

  /** One operation of a formula with its operands. */
  struct FormulaNode
  {
    using Pointer = std::shared_ptr<const FormulaNode>;

    Operation                   operation = Operation::constant;
    double                      value     = 0;
    std::array<Pointer, 3>      operands;
    std::function<double(Vec2)> function;
    unsigned int                depth = 0;

    /**
     * Whether it is or has a component of the normal, whose axis is `value`.
     */
    bool uses_normal = false;

    /** Compiled on the first evaluation. */
    mutable std::shared_ptr<const FormulaProgram> program;
    mutable std::once_flag                        compiled;
  };

  /** Read @p text with the given formulas in place of its two variables. */
  Formula
  parse_formula(const std::string &text,
                const Formula     &x,
                const Formula     &y,
                bool               knows_normal = false);

  /** Refuse a call with the wrong number of arguments. */
  void
  require_arguments(const std::string &name,
                    std::size_t        needed,
                    std::size_t        given);

  /** Apply an operation on operands to @p n sets of them. */
  void
  apply_operation(Operation     operation,
                  unsigned int  n,
                  const double *a,
                  const double *b,
                  const double *c,
                  double       *result);

  /** Formulas as a list of instructions, each distinct one listed once. */
  class FormulaProgram
  {
  public:
    explicit FormulaProgram(const std::vector<const FormulaNode *> &roots);

    /**
     * Write formula k at point i to `values[k * stride + i]`. With
     * @p along_line, the points follow each other on a line; the result then
     * tells whether no comparison can change between them.
     */
    bool
    run(unsigned int  n,
        const double *x,
        const double *y,
        double       *values,
        unsigned int  stride,
        bool          along_line = false,
        bool          is_padded  = false) const;

    /**
     * So many numbers fill the widest register. If a run @p is_padded, x and y
     * go on to a multiple of it.
     */
    static constexpr unsigned int n_wide = 8;

    unsigned int
    n_formulas() const
    {
      return results.size();
    }

    /** Whether interpolation is possible, and cheaper than run(). */
    bool
    is_smooth_and_costly() const
    {
      return smooth && (slow || instructions.size() > 12);
    }

    /** Whether it has more than the four basic operations. */
    bool
    has_slow_functions() const
    {
      return slow;
    }

  private:
    struct Instruction
    {
      Operation                   operation;
      double                      value;
      std::array<unsigned int, 3> operands;
      std::function<double(Vec2)> function;

      /** The register of its result. The operands are registers too. */
      unsigned int target;
    };

    /**
     * Let each result take a register whose value is no longer needed, so that
     * a long formula still fits into the fastest cache.
     */
    void
    assign_registers();

    unsigned int              n_registers = 0;
    std::vector<Instruction>  instructions;
    std::vector<unsigned int> results;

    /** A row of each constant, which spares short runs from filling one. */
    static constexpr unsigned int short_row = 16;
    std::vector<double>           constants;
    bool                          smooth = true;
    bool                          slow   = false;
  };
} // namespace CornerMG::internal

#endif
