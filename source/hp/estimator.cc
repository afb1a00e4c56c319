#include <numeric>

#include "hp/estimator.h"
#include "hp/roughness.h"

namespace CornerMG::internal::Hp
{
  namespace
  {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();

  } // namespace

  void
  Indicators::sum_up(const Communicator &communicator)
  {
    communicator.sum(errors);
    communicator.sum(rates);
    noise          = communicator.sum(noise);
    of_coordinates = communicator.sum(of_coordinates);
    error          = std::accumulate(errors.begin(), errors.end(), 0.);
  }

  Estimator::Estimator(const System              &system,
                       const std::vector<double> &exponents)
    : system(system)
    , exponents(exponents)
  {
    const Space      &space = system.space;
    DenseMatrix       unknowns;
    std::vector<Tail> tails;
    for (unsigned int k = space.first_owned; k < space.end_owned; ++k)
      {
        // The second column is an error of the last digit in the vertices'
        // values.
        const std::vector<double> &solution = system.solution(k);
        unknowns.reinit(solution.size(), 2);
        for (std::size_t i = 0; i < solution.size(); ++i)
          unknowns[i][0] = solution[i];
        const Layout &layout = space.layout(k);
        for (unsigned int c = 0;
             c < n_components(space.method.problem().strain) &&
             !space.has_one_base(k);
             ++c)
          unknowns[layout.function(0, c)][1] = solution[layout.constant(c)];
        find_tails(space, exponents, k, unknowns, tails);
        primal.push_back(tails[0]);
        is_noise.push_back(tails[0].error < 10 * epsilon *
                                              space.mesh.degrees[k] *
                                              (tails[0].size + tails[1].size));
      }
  }

  std::vector<Indicators>
  Estimator::operator()(
    const std::vector<std::vector<System::Summand>> &sums) const
  {
    const Space            &space = system.space;
    const std::size_t       n     = space.mesh.cells.size();
    std::vector<Indicators> result(sums.size(), {std::vector<double>(n),
                                                 std::vector<double>(n)});
    std::vector<std::map<unsigned int, double>> least(sums.size());
    std::vector<std::map<unsigned int, double>> of_rules(sums.size());
    for (std::size_t j = 0; j < sums.size(); ++j)
      for (const auto &[functional, weight] : sums[j])
        {
          for (const auto &[k, sensitivity] : functional->sensitivities)
            least[j][k] += std::abs(weight) * sensitivity;
          for (const auto &[k, error] : functional->rule_errors)
            of_rules[j][k] += std::abs(weight) * error;
        }

    std::vector<Tail>   duals;
    std::vector<double> products(sums.size());

    const auto estimate_cell = [&](const unsigned int k,
                                   const DenseMatrix &unknowns) {
      find_tails(space, exponents, k, unknowns, duals);
      const Tail     &u = primal[k - space.first_owned];
      const Roughness rough(space, k);
      const RoundOff  round_off(space, k);
      // The rule for a load that varies is exact for about as many degrees
      // again, and its error meets the dual solution's value.
      const double missed =
        rough.has_varying_load &&
            singular_vertex(space.mesh.cells[k], exponents) == no_index ?
          std::pow(u.rate, space.mesh.degrees[k] + 4) :
          0;
      for (std::size_t j = 0; j < sums.size(); ++j)
        {
          Tail z = duals[j];
          if (sums[j][0].functional == &system.load)
            {
              const double weight = std::abs(sums[j][0].weight);
              z                   = {2 * z.error + weight * u.error,
                   weight * u.error > 4 * z.error ? u.rate : z.rate,
                                     z.size + weight * u.size, z.level,
                                     2 * z.value + (rough.load > 0 ? 0 : weight * u.value)};
            }
          if (const auto found = least[j].find(k);
              found != least[j].end() && found->second > z.error)
            z = {found->second, 1, z.size, z.level, z.value};
          const double error = u.error * (z.error + missed * z.level);
          (is_noise[k - space.first_owned] ? result[j].noise :
                                             result[j].errors[k]) += error;
          result[j].noise += round_off.of_matrix(u, z);
          products[j] += u.size * z.size;
          result[j].of_coordinates += round_off.of_coordinates(u, z);
          // Only smaller cells help against rough data and rough weights.
          const auto   rule = of_rules[j].find(k);
          const double of_data =
            (rule != of_rules[j].end() ? rule->second : 0) +
            (rough.load + rough.reaction * u.value) * z.value +
            rough.law * u.size * z.size;
          result[j].errors[k] += of_data;
          result[j].rates[k] = of_data > error ? 1 : u.rate * z.rate;
        }
    };
    const std::vector<double> energies =
      system.solve_duals(sums, estimate_cell);
    space.communicator.sum(products);
    for (std::size_t j = 0; j < sums.size(); ++j)
      {
        // The solver's error is one in the energy norm. In a slender body, the
        // sizes are far above that, as they count rotations and the stretch of
        // the cells.
        constexpr double safety = 10;
        const double     of_u   = std::sqrt(std::abs(system.energy));
        const double     of_z   = std::sqrt(std::abs(energies[j])) +
                            (sums[j][0].functional == &system.load ?
                               std::abs(sums[j][0].weight) * of_u :
                               0);
        result[j].sum_up(space.communicator);
        result[j].noise +=
          system.solver_error * std::min(products[j], safety * of_u * of_z);
      }
    return result;
  }
} // namespace CornerMG::internal::Hp
