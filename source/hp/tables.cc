#include <map>
#include <mutex>

#include "hp/tables.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    /**
     * The object for a key, which `make()` gives the first time. Each caller
     * has its own store.
     */
    template <typename Make>
    const auto &
    remembered(const std::array<unsigned int, 3> &key, const Make &make)
    {
      static std::mutex                                              mutex;
      static std::map<std::array<unsigned int, 3>, decltype(make())> known;
      const std::lock_guard lock(mutex);
      const auto            found = known.find(key);
      return found != known.end() ? found->second :
                                    known.emplace(key, make()).first->second;
    }

    DenseMatrix
    make_spectrum(const unsigned int degree)
    {
      const Table      &table = Table::inside(degree, 2 * degree - 2);
      const std::size_t n     = table.orthonormal.n_columns();
      DenseMatrix       tests(table.jets.n_rows(), 2 * n);
      for (std::size_t q = 0; q < table.rule.size(); ++q)
        for (std::size_t m = 0; m < 2 * n; ++m)
          tests[3 * q + 1 + m % 2][m] =
            table.rule[q].weight * table.orthonormal[q][m / 2];
      DenseMatrix spectrum(2 * n, table.jets.n_columns());
      spectrum.add_transposed_product(tests, table.jets);
      return spectrum;
    }
  } // namespace

  const Layout &
  Layout::of(const Strain strain, const unsigned int degree)
  {
    return remembered({static_cast<unsigned int>(strain), degree}, [&]() {
      Layout layout{degree,
                    Hierarchical::n_functions(degree),
                    {},
                    {},
                    make_spectrum(degree)};
      for (unsigned int c = 0; c < n_components(strain); ++c)
        {
          layout.unknowns.insert(layout.unknowns.end(), layout.n_functions + 1,
                                 {c, false, 0});
          for (unsigned int i = 3 * degree; i < layout.n_functions; ++i)
            layout.inner.push_back(layout.function(i, c));
        }
      if (n_derivatives(strain) == 2)
        layout.unknowns.insert(layout.unknowns.end(), std::size_t(3) * degree,
                               {0, true, 0});
      return layout;
    });
  }

  Table::Table(const unsigned int degree, const TriangleRule &rule)
    : rule(rule)
    , jets(3 * rule.size(), Hierarchical::n_functions(degree) + 1)
    , orthonormal(rule.size(), Hierarchical::n_functions(degree - 1))
  {
    for (std::size_t q = 0; q < rule.size(); ++q)
      {
        std::vector<PointValue> &row =
          shapes.emplace_back(Hierarchical::evaluate(degree, rule[q].point));
        row.push_back({1, {}, {}});
        for (std::size_t i = 0; i < row.size(); ++i)
          {
            jets[3 * q][i]     = row[i].value;
            jets[3 * q + 1][i] = row[i].gradient.x;
            jets[3 * q + 2][i] = row[i].gradient.y;
          }
        const std::vector<double> values =
          Hierarchical::orthonormal(degree - 1, rule[q].point);
        std::copy(values.begin(), values.end(), orthonormal[q]);
      }
  }

  const Table &
  Table::inside(const unsigned int degree, const unsigned int rule_degree)
  {
    const unsigned int exact =
      std::min(rule_degree, 2 * Hierarchical::highest_degree);
    return remembered({degree, exact},
                      [&]() { return Table(degree, triangle_rule(exact)); });
  }

  const Table &
  Table::on_face(const unsigned int degree,
                 const unsigned int face,
                 const unsigned int n_points)
  {
    return remembered({degree, face, n_points}, [&]() {
      TriangleRule rule;
      for (const LinePoint &q : gauss_rule(n_points))
        rule.push_back({reference_face_point(face, q.t), q.weight});
      return Table(degree, rule);
    });
  }
} // namespace CornerMG::internal::Hp
