#include <cornermg/base/exceptions.h>
#include <cornermg/base/formula.h>
#include <cornermg/base/text.h>

#include <map>

#include "formula_node.h"

namespace CornerMG
{
  using internal::FormulaNode;
  using internal::Operation;

  namespace
  {
    using Node = FormulaNode::Pointer;

    Node
    leaf(const Operation             operation,
         const double                value    = 0,
         std::function<double(Vec2)> function = {})
    {
      auto node       = std::make_shared<FormulaNode>();
      node->operation = operation;
      node->value     = value;
      node->function  = std::move(function);
      return node;
    }

    Node
    number(const double value)
    {
      return leaf(Operation::constant, value);
    }

    bool
    is_number(const Node &node)
    {
      return !node || node->operation == Operation::constant;
    }

    bool
    equals(const Node &node, const double value)
    {
      return node && is_number(node) && node->value == value;
    }

    Node
    make(Operation   operation,
         const Node &a,
         const Node &b = {},
         const Node &c = {});

    Node
    operator+(const Node &a, const Node &b)
    {
      return make(Operation::add, a, b);
    }

    Node
    operator-(const Node &a, const Node &b)
    {
      return make(Operation::subtract, a, b);
    }

    Node
    operator*(const Node &a, const Node &b)
    {
      return make(Operation::multiply, a, b);
    }

    Node
    operator/(const Node &a, const Node &b)
    {
      return make(Operation::divide, a, b);
    }

    /** A power with a small whole or half exponent, without calling pow(). */
    Node
    cheap_power(const Node &base, const double exponent)
    {
      if (exponent == 0.5)
        return make(Operation::sqrt, base);
      if (exponent != std::floor(exponent) || std::abs(exponent) > 16)
        return {};
      Node product = number(1);
      for (int i = 0; i < std::abs(static_cast<int>(exponent)); ++i)
        product = product * base;
      return exponent < 0 ? number(1) / product : product;
    }

    /** A simpler node with the same value, if there is one. */
    Node
    simplify(const Operation operation,
             const Node     &a,
             const Node     &b,
             const Node     &c)
    {
      switch (operation)
        {
          case Operation::add:
            return equals(a, 0) ? b : equals(b, 0) ? a : Node();
          case Operation::subtract:
            return equals(b, 0) ? a : Node();
          case Operation::multiply:
            return equals(a, 0) || equals(b, 1) ? a :
                   equals(b, 0) || equals(a, 1) ? b :
                                                  Node();
          case Operation::divide:
            return equals(a, 0) || equals(b, 1) ? a : Node();
          case Operation::power:
            return is_number(b) ? cheap_power(a, b->value) : Node();
          case Operation::select:
            if (is_number(a))
              return a->value != 0 ? b : c;
            return is_number(b) && equals(c, b->value) ? b : Node();
          default:
            return {};
        }
    }

    Node
    make(const Operation operation, const Node &a, const Node &b, const Node &c)
    {
      if (is_number(a) && is_number(b) && is_number(c))
        {
          double value = 0;
          internal::apply_operation(operation, 1, &a->value,
                                    &(b ? b : a)->value, &(c ? c : a)->value,
                                    &value);
          return number(value);
        }
      if (Node simpler = simplify(operation, a, b, c))
        return simpler;
      auto node       = std::make_shared<FormulaNode>();
      node->operation = operation;
      node->operands  = {a, b, c};
      node->uses_normal =
        a->uses_normal || (b && b->uses_normal) || (c && c->uses_normal);
      node->depth =
        1 + std::max({a->depth, b ? b->depth : 0, c ? c->depth : 0});
      internal::require(
        node->depth <= 2000,
        "The formula is nested more than 2000 operations deep. Shorten it.");
      return node;
    }

    Node
    differentiate(const Node           &node,
                  const unsigned int    axis,
                  std::map<Node, Node> &known)
    {
      if (const auto found = known.find(node); found != known.end())
        return found->second;
      const Node &a    = node->operands[0];
      const Node &b    = node->operands[1];
      const Node  zero = number(0);
      const Node  one  = number(1);
      const auto  d    = [&](const Node &operand) {
        return differentiate(operand, axis, known);
      };
      const auto rule = [&]() -> Node {
        switch (node->operation)
          {
            case Operation::x:
              return number(axis == 0 ? 1 : 0);
            case Operation::y:
              return number(axis == 1 ? 1 : 0);
            case Operation::function:
              return leaf(
                Operation::function, 0,
                [f = node->function, axis](const Vec2 p) {
                  const double h    = 1e-5 * std::max(1., norm(p));
                  const Vec2   step = axis == 0 ? Vec2{h, 0} : Vec2{0, h};
                  return (f(p + step) - f(p - step)) / (2 * h);
                });
            case Operation::add:
              return d(a) + d(b);
            case Operation::subtract:
              return d(a) - d(b);
            case Operation::multiply:
              return d(a) * b + a * d(b);
            case Operation::divide:
              return (d(a) - node * d(b)) / b;
            case Operation::power:
              return b * make(Operation::power, a, b - one) * d(a) +
                     node * make(Operation::log, a) * d(b);
            case Operation::atan2:
              return (b * d(a) - a * d(b)) / (a * a + b * b);
            case Operation::sqrt:
              return d(a) / (node + node);
            case Operation::exp:
              return node * d(a);
            case Operation::log:
              return d(a) / a;
            case Operation::sin:
              return make(Operation::cos, a) * d(a);
            case Operation::cos:
              return zero - make(Operation::sin, a) * d(a);
            case Operation::tan:
              return (one + node * node) * d(a);
            case Operation::asin:
              return d(a) / make(Operation::sqrt, one - a * a);
            case Operation::acos:
              return zero - d(a) / make(Operation::sqrt, one - a * a);
            case Operation::atan:
              return d(a) / (one + a * a);
            case Operation::tanh:
              return (one - node * node) * d(a);
            case Operation::erfc:
              return number(-2 / std::sqrt(pi)) *
                     make(Operation::exp, zero - a * a) * d(a);
            case Operation::select:
              return make(Operation::select, a, d(b), d(node->operands[2]));
            default:
              return number(0);
          }
      };
      return known[node] = rule();
    }

    Node
    put_normal(const Node                &node,
               const std::array<Node, 2> &normal,
               std::map<Node, Node>      &known)
    {
      if (!node || !node->uses_normal)
        return node;
      if (node->operation == Operation::function)
        return normal[node->value == 0 ? 0 : 1];
      if (const auto found = known.find(node); found != known.end())
        return found->second;
      const auto &[a, b, c] = node->operands;
      return known[node] =
               make(node->operation, put_normal(a, normal, known),
                    put_normal(b, normal, known), put_normal(c, normal, known));
    }

    /** Shared parts could make a full comparison endless, hence the budget. */
    bool
    are_alike(const Node &a, const Node &b, int &budget)
    {
      if (a == b || !a || !b)
        return a == b;
      return --budget > 0 && a->operation == b->operation &&
             a->operation != Operation::function && a->value == b->value &&
             std::equal(a->operands.begin(), a->operands.end(),
                        b->operands.begin(),
                        [&](const Node &first, const Node &second) {
                          return are_alike(first, second, budget);
                        });
    }

    Formula
    parse_or_explain(const std::string &text, const bool knows_normal)
    {
      try
        {
          return internal::parse_formula(text, Formula::x(), Formula::y(),
                                         knows_normal);
        }
      catch (const ExcInvalidInput &error)
        {
          internal::fail("Cannot read the formula ", internal::quote(text),
                         ". ", error.what());
        }
    }

    /** The functions that are single operations, with their argument counts. */
    const std::map<std::string, std::pair<unsigned int, Operation>> &
    primitives()
    {
      using O = Operation;
      static const std::map<std::string, std::pair<unsigned int, O>> table = {
        {"sqrt", {1, O::sqrt}},   {"exp", {1, O::exp}},
        {"log", {1, O::log}},     {"ln", {1, O::log}},
        {"sin", {1, O::sin}},     {"cos", {1, O::cos}},
        {"tan", {1, O::tan}},     {"asin", {1, O::asin}},
        {"acos", {1, O::acos}},   {"atan", {1, O::atan}},
        {"tanh", {1, O::tanh}},   {"erfc", {1, O::erfc}},
        {"floor", {1, O::floor}}, {"+", {2, O::add}},
        {"-", {2, O::subtract}},  {"*", {2, O::multiply}},
        {"/", {2, O::divide}},    {"pow", {2, O::power}},
        {"atan2", {2, O::atan2}}, {"<", {2, O::less}},
        {"==", {2, O::equal}},    {"if", {3, O::select}}};
      return table;
    }

    /** The functions that are written in terms of the primitive ones. */
    Formula
    derived_function(const std::string          &name,
                     const std::vector<Formula> &arguments)
    {
      static const std::map<std::string, std::pair<unsigned int, const char *>>
        definitions = {
          {">", {2, "y < x"}},
          {"<=", {2, "1 - (y < x)"}},
          {">=", {2, "1 - (x < y)"}},
          {"!=", {2, "1 - (x == y)"}},
          {"&&", {2, "if(x, y != 0, 0)"}},
          {"||", {2, "if(x, 1, y != 0)"}},
          {"sum", {2, "x + y"}},
          {"min", {2, "if(y < x, y, x)"}},
          {"max", {2, "if(x < y, y, x)"}},
          {"abs", {1, "if(x < 0, -x, x)"}},
          {"sign", {1, "(0 < x) - (x < 0)"}},
          {"ceil", {1, "-floor(-x)"}},
          {"rint", {1, "floor(x + 0.5)"}},
          {"int", {1, "sign(x) * rint(abs(x))"}},
          {"log10", {1, "log(x) / log(10)"}},
          {"log2", {1, "log(x) / log(2)"}},
          {"cot", {1, "1 / tan(x)"}},
          {"sec", {1, "1 / cos(x)"}},
          {"csc", {1, "1 / sin(x)"}},
          {"cosh", {1, "(exp(x) + exp(-x)) / 2"}},
          {"sinh", {1, "tanh(x) * cosh(x)"}},
          {"asinh",
           {1,
            "if(x < 0, -log(sqrt(x * x + 1) - x), log(x + sqrt(x * x + 1)))"}},
          {"acosh", {1, "log(x + sqrt(x * x - 1))"}},
          {"atanh", {1, "log((1 + x) / (1 - x)) / 2"}},
          {"erf", {1, "1 - erfc(x)"}}};
      const auto found = definitions.find(name);
      if (found == definitions.end())
        {
          std::vector<std::string> names = {"avg"};
          for (const auto &entry : primitives())
            names.push_back(entry.first);
          for (const auto &entry : definitions)
            names.push_back(entry.first);
          internal::fail("There is no function ", internal::quote(name),
                         ". Did you mean '",
                         internal::nearest_name(name, names), "'?");
        }
      internal::require_arguments(name, found->second.first, arguments.size());
      return internal::parse_formula(found->second.second, arguments.front(),
                                     arguments.back());
    }
  } // namespace

  Formula::Formula(const double value)
    : node(number(value))
  {
  }

  Formula::Formula(std::shared_ptr<const FormulaNode> node)
    : node(std::move(node))
  {
  }

  Formula
  Formula::parse(const std::string &text)
  {
    return parse_or_explain(text, false);
  }

  Formula
  Formula::parse_on_boundary(const std::string &text)
  {
    return parse_or_explain(text, true);
  }

  Formula
  Formula::normal(const unsigned int axis)
  {
    auto node         = std::make_shared<FormulaNode>();
    node->operation   = Operation::function;
    node->value       = axis;
    node->uses_normal = true;
    node->function    = [](Vec2 /*point*/) -> double {
      internal::fail("The normal is known only in boundary conditions.");
    };
    return Formula(node);
  }

  bool
  Formula::uses_normal() const
  {
    return node->uses_normal;
  }

  Formula
  Formula::with_normal(const Formula &nx, const Formula &ny) const
  {
    std::map<Node, Node> known;
    return Formula(put_normal(node, {nx.node, ny.node}, known));
  }

  bool
  Formula::is_identical(const Formula &other) const
  {
    int budget = 1000;
    return are_alike(node, other.node, budget);
  }

  Formula
  Formula::from_function(std::function<double(Vec2)> function)
  {
    return Formula(leaf(Operation::function, 0, std::move(function)));
  }

  Formula
  Formula::x()
  {
    return Formula(leaf(Operation::x));
  }

  Formula
  Formula::y()
  {
    return Formula(leaf(Operation::y));
  }

  Formula
  Formula::call(const std::string &name, const std::vector<Formula> &arguments)
  {
    const std::size_t n = arguments.size();
    if (name == "avg" && n > 0)
      return call("sum", arguments) / static_cast<double>(n);
    if ((name == "min" || name == "max" || name == "sum") && n > 0 && n != 2)
      {
        // By halves, so that a long list is not nested deeply.
        const Formula *const first = arguments.data();
        return n == 1 ? *first :
                        call(name, {call(name, {first, first + n / 2}),
                                    call(name, {first + n / 2, first + n})});
      }
    const auto found = primitives().find(name);
    if (found == primitives().end())
      return derived_function(name, arguments);
    internal::require_arguments(name, found->second.first, arguments.size());
    std::array<Node, 3> operands;
    for (unsigned int i = 0; i < arguments.size(); ++i)
      operands[i] = arguments[i].node;
    return Formula(
      make(found->second.second, operands[0], operands[1], operands[2]));
  }

  Formula
  Formula::derivative(const unsigned int axis) const
  {
    std::map<Node, Node> known;
    return Formula(differentiate(node, axis, known));
  }

  Formula
  Formula::laplacian() const
  {
    return derivative(0).derivative(0) + derivative(1).derivative(1);
  }

  bool
  Formula::is_constant() const
  {
    return is_number(node);
  }

  bool
  Formula::is_zero() const
  {
    return equals(node, 0);
  }

  double
  Formula::operator()(const Vec2 point) const
  {
    if (is_constant())
      return node->value;
    std::call_once(node->compiled, [&]() {
      node->program =
        std::make_shared<internal::FormulaProgram>(std::vector{node.get()});
    });
    double value = 0;
    node->program->run(1, &point.x, &point.y, &value, 1);
    return value;
  }

  std::vector<double>
  Formula::values_at(const std::vector<Vec2> &points) const
  {
    std::vector<double>      values(points.size(),
                               points.empty() ? 0 : (*this)(points[0]));
    constexpr std::size_t    most = FormulaEvaluator::max_points;
    std::array<double, most> x, y;
    for (std::size_t first = 0; first < points.size() && !is_constant();
         first += most)
      {
        const std::size_t n = std::min(most, points.size() - first);
        for (std::size_t i = 0; i < n; ++i)
          {
            x[i] = points[first + i].x;
            y[i] = points[first + i].y;
          }
        node->program->run(n, x.data(), y.data(), &values[first], most);
      }
    return values;
  }

  Formula
  operator+(const Formula &a, const Formula &b)
  {
    return Formula::call("+", {a, b});
  }

  Formula
  operator-(const Formula &a, const Formula &b)
  {
    return Formula::call("-", {a, b});
  }

  Formula
  operator*(const Formula &a, const Formula &b)
  {
    return Formula::call("*", {a, b});
  }

  Formula
  operator/(const Formula &a, const Formula &b)
  {
    return Formula::call("/", {a, b});
  }

  Formula
  operator-(const Formula &a)
  {
    return -1. * a;
  }
} // namespace CornerMG
