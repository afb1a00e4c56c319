#ifndef cornermg_tests_discretization_paper_table_h
#define cornermg_tests_discretization_paper_table_h

#include <cornermg/assembled/assembled_backend.h>
#include <cornermg/base/text.h>
#include <cornermg/mesh/read_mesh.h>

#include <boost/tokenizer.hpp>
#include <gtest/gtest.h>

#include <fstream>
#include <iostream>

/**
 * Each file in tables/ has the numbers of a paper, misprints included, as
 * `published`, and those of an independent implementation as `recomputed`.
 * docs/papers.md gives the set-ups.
 */
namespace Papers
{
  using namespace CornerMG;

  struct Row : std::map<std::string, std::string>
  {
    double
    operator()(const std::string &column) const
    {
      return std::stod(at(column));
    }

    unsigned int
    count(const std::string &column) const
    {
      return std::stoul(at(column));
    }

    std::string
    place() const
    {
      std::string text;
      for (const char *const key :
           {"table", "k", "m", "rho", "method", "quantity"})
        if (find(key) != end())
          text += std::string(key) + "=" + at(key) + " ";
      return text;
    }
  };

  /**
   * The rows up to level @p quick_limit, or all if CORNERMG_ALL_LEVELS is set,
   * ordered by level.
   */
  inline std::vector<Row>
  read_table(const std::string &name, const unsigned int quick_limit)
  {
    std::ifstream file(CORNERMG_SOURCE_DIR "/tests/methods/tables/" + name +
                       ".csv");
    std::vector<std::string> columns;
    std::vector<Row>         rows;
    for (std::string line; std::getline(file, line);)
      {
        const std::string text = internal::trim(line);
        const boost::tokenizer<boost::escaped_list_separator<char>> tokens(
          text);
        const std::vector<std::string> cells(tokens.begin(), tokens.end());
        if (columns.empty())
          {
            columns = cells;
            continue;
          }
        Row row;
        for (std::size_t c = 0; c < cells.size(); ++c)
          row[columns[c]] = cells[c];
        if (row.count("k") <= quick_limit ||
            std::getenv("CORNERMG_ALL_LEVELS") != nullptr)
          rows.push_back(row);
      }
    std::stable_sort(rows.begin(), rows.end(), [](const Row &a, const Row &b) {
      return a("k") < b("k");
    });
    EXPECT_FALSE(rows.empty()) << name;
    return rows;
  }

  /** Checks cells, and prints how far ours lie from each column. */
  class Comparison
  {
  public:
    Comparison() = default;

    Comparison(const Comparison &) = delete;

    ~Comparison()
    {
      for (const auto &[name, range] : ranges)
        std::cout << name << ": " << range.n_cells
                  << " cells, ours minus theirs from " << range.low << " to "
                  << range.high << ", relative at most " << range.relative
                  << '\n';
    }

    void
    check(const Row         &row,
          const std::string &column,
          const double       value,
          const double       below,
          const double       above)
    {
      const double difference = value - row(column);
      EXPECT_TRUE(difference >= -below && difference <= above)
        << row.place() << column << " is " << row(column) << ", ours is "
        << value;
      Range &range = ranges[(row.find("table") != row.end() ?
                               "table " + row.at("table") + " " :
                               "") +
                            row.at("quantity") + ", " + column];
      range        = {range.n_cells + 1, std::min(range.low, difference),
                      std::max(range.high, difference),
                      std::max(range.relative, std::abs(difference / row(column)))};
    }

    void
    check(const Row         &row,
          const std::string &column,
          const double       value,
          const double       tolerance)
    {
      check(row, column, value, tolerance, tolerance);
    }

    /** Agreement in all of @p n_digits printed digits. */
    void
    check_digits(const Row &row, const double value, const int n_digits)
    {
      check(row, "published", value,
            0.501 * std::pow(10., std::floor(std::log10(row("published"))) + 1 -
                                    n_digits));
    }

  private:
    struct Range
    {
      unsigned int n_cells  = 0;
      double       low      = 1e300;
      double       high     = -1e300;
      double       relative = 0;
    };

    std::map<std::string, Range> ranges;
  };

  inline CoarseMesh
  paper_mesh(const std::string &name)
  {
    return read_mesh(CORNERMG_SOURCE_DIR "/parameter_files/meshes/" + name +
                     ".msh");
  }

  /** A method with the smoother of its paper, on levels that only rise. */
  class Levels
  {
  public:
    Levels(const std::shared_ptr<const Discretization> &method,
           const SmootherType                           smoother,
           const double                                 damping)
      : backend(method, settings_for(*method, smoother, damping))
    {
    }

    const Hierarchy &
    on(const unsigned int level)
    {
      if (!has_level || level > backend.level())
        backend.refine_to(level);
      has_level = true;
      return backend.hierarchy();
    }

    static MultigridSettings
    cycle(const CycleType type, const unsigned int n_steps)
    {
      MultigridSettings settings;
      settings.cycle     = type;
      settings.pre_steps = settings.post_steps = n_steps;
      return settings;
    }

    AssembledBackend backend;

  private:
    static SolverSettings
    settings_for(const Discretization &method,
                 const SmootherType    smoother,
                 const double          damping)
    {
      SolverSettings settings           = method.default_solver(smoother);
      settings.multigrid.damping        = damping;
      settings.multigrid.coarsest_level = 0;
      return settings;
    }

    bool has_level = false;
  };
} // namespace Papers

#endif
