#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>

#include <cctype>
#include <charconv>

#include "formula_node.h"

namespace CornerMG::internal
{
  namespace
  {
    /** Recursive descent with the operator precedence of muParser. */
    class Parser
    {
    public:
      Parser(const std::string &text,
             const Formula     &x,
             const Formula     &y,
             const bool         knows_normal)
        : text(text)
        , x(x)
        , y(y)
        , knows_normal(knows_normal)
      {
      }

      Formula
      parse()
      {
        Formula formula = conditional();
        if (peek() != '\0' || position < text.size())
          expected("an operator such as *");
        return formula;
      }

    private:
      char
      peek()
      {
        while (std::isspace(static_cast<unsigned char>(text[position])) != 0)
          ++position;
        return text[position];
      }

      bool
      accept(const std::string &symbol)
      {
        peek();
        if (text.compare(position, symbol.size(), symbol) != 0)
          return false;
        position += symbol.size();
        return true;
      }

      void
      expect(const std::string &symbol)
      {
        if (!accept(symbol))
          expected("'" + symbol + "'");
      }

      [[noreturn]] void
      expected(const std::string &what)
      {
        require(peek() != ',',
                "A comma only separates the arguments of a function. Write "
                "decimal numbers with a point, as in 1.5.");
        fail("Expected ", what,
             position < text.size() ?
               " before " + quote(text.substr(position)) :
               " at its end",
             ".");
      }

      /** Parse one level deeper, within a limit that protects the stack. */
      Formula
      nested(Formula (Parser::*const rule)())
      {
        require(++depth < 200, "It is nested more than 200 levels deep.");
        Formula formula = (this->*rule)();
        --depth;
        return formula;
      }

      Formula
      conditional()
      {
        Formula condition = binary(0);
        if (!accept("?"))
          return condition;
        const Formula yes = nested(&Parser::conditional);
        expect(":");
        return Formula::call("if",
                             {condition, yes, nested(&Parser::conditional)});
      }

      Formula
      binary(const unsigned int level)
      {
        static const std::vector<std::vector<std::string>> operators = {
          {"||", "|"},
          {"&&", "&"},
          {"<=", ">=", "==", "!=", "<", ">"},
          {"+", "-"},
          {"*", "/"}};
        if (level == operators.size())
          return unary();
        Formula left = binary(level + 1);
        for (;;)
          {
            const auto symbol =
              std::find_if(operators[level].begin(), operators[level].end(),
                           [&](const std::string &s) { return accept(s); });
            if (symbol == operators[level].end())
              return left;
            left = Formula::call(level < 2 ? operators[level][0] : *symbol,
                                 {left, binary(level + 1)});
          }
      }

      Formula
      unary()
      {
        if (accept("-"))
          return -nested(&Parser::unary);
        if (accept("+"))
          return nested(&Parser::unary);
        Formula base = primary();
        return accept("^") ?
                 Formula::call("pow", {base, nested(&Parser::unary)}) :
                 base;
      }

      Formula
      primary()
      {
        if (accept("("))
          {
            Formula inner = nested(&Parser::conditional);
            expect(")");
            return inner;
          }
        if (std::isdigit(static_cast<unsigned char>(peek())) != 0 ||
            peek() == '.')
          {
            double value = 0;
            const auto [end, error] =
              std::from_chars(&text[position], text.data() + text.size(),
                              value);
            if (error != std::errc())
              expected("a number between 1e-308 and 1e308");
            position = end - text.data();
            return value;
          }
        const std::size_t start = position;
        while (std::isalnum(static_cast<unsigned char>(text[position])) != 0 ||
               text[position] == '_')
          ++position;
        if (position == start)
          expected("a number, a name or '('");
        const std::string name =
          lower_case(text.substr(start, position - start));
        if (!accept("("))
          return variable(name);
        std::vector<Formula> arguments;
        do
          arguments.push_back(nested(&Parser::conditional));
        while (accept(","));
        expect(")");
        return Formula::call(name, arguments);
      }

      Formula
      variable(const std::string &name) const
      {
        if (name == "x")
          return x;
        if (name == "y")
          return y;
        if (name == "pi" || name == "_pi")
          return pi;
        if (name == "e" || name == "_e")
          return std::exp(1.);
        if (name == "r")
          return parse_formula("sqrt(x * x + y * y)", x, y);
        if (name == "nx" || name == "ny")
          {
            require(knows_normal, "The normal ", name,
                    " is known only in boundary conditions.");
            return Formula::normal(name == "nx" ? 0 : 1);
          }
        require(name == "theta", "There is no variable ", quote(name),
                ". Use x, y, r, theta, ", knows_normal ? "nx, ny, " : "",
                "pi or e.");
        return parse_formula("atan2(y, x) + if(atan2(y, x) < 0, 2 * pi, 0)", x,
                             y);
      }

      const std::string &text;
      const Formula     &x;
      const Formula     &y;
      bool               knows_normal;
      std::size_t        position = 0;
      unsigned int       depth    = 0;
    };
  } // namespace

  Formula
  parse_formula(const std::string &text,
                const Formula     &x,
                const Formula     &y,
                const bool         knows_normal)
  {
    return Parser(text, x, y, knows_normal).parse();
  }

  void
  require_arguments(const std::string &name,
                    const std::size_t  needed,
                    const std::size_t  given)
  {
    require(given == needed, "The function '", name, "' takes ", needed,
            " argument(s) but has ", given, ".",
            given > needed ? " Write decimal numbers with a point, as in 1.5." :
                             "");
  }
} // namespace CornerMG::internal
