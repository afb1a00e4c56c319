#include <cornermg/multigrid/level_vector.h>
#include <cornermg/spectrum/eigenpairs.h>

#include <deal.II/lac/precondition.h>
#include <deal.II/lac/trilinos_vector.h>

#include "base/helpers.h"
#include "spectrum/eigensolver.h"

namespace Testing
{
  namespace
  {
    using Vector = dealii::Vector<double>;

    /** The stencil (side, middle, side) on a ring of points. */
    struct Ring
    {
      void
      vmult(Vector &dst, const Vector &src) const
      {
        const std::size_t n = src.size();
        for (std::size_t i = 0; i < n; ++i)
          dst[i] =
            middle * src[i] + side * (src[(i + 1) % n] + src[(i + n - 1) % n]);
      }

      double middle, side;
    };

    /** Entry i is `entry(i)`. */
    struct Diagonal
    {
      template <typename VectorType>
      void
      vmult(VectorType &dst, const VectorType &src) const
      {
        std::size_t k = 0;
        for (const auto i : src.locally_owned_elements())
          {
            dst.begin()[k] = entry(i) * src.begin()[k];
            ++k;
          }
      }

      std::function<double(std::size_t)> entry;
    };

    /** Linear elements of length one, for a wave with this phase on each. */
    double
    linear_eigenvalue(const double phase)
    {
      return 12 * std::pow(std::sin(phase / 2), 2) / (2 + std::cos(phase));
    }

    const Ring                         mass = {4. / 6, 1. / 6};
    const dealii::PreconditionIdentity identity;

    /** K has the entries 1, 2, 3 and so on, and M is the identity. */
    struct Ladder : internal::Pencil
    {
      Ladder()
      {
        size = n_paired = n_unknowns = 500;
      }

      Vector
      times_stiffness(const Vector &x) const override
      {
        Vector load = x;
        for (std::size_t i = 0; i < size; ++i)
          load[i] *= static_cast<double>(i + 1);
        return load;
      }

      Vector
      times_mass(const Vector &x) const override
      {
        return x;
      }

      Vector
      solve(Vector load, double /*tolerance*/) const override
      {
        for (std::size_t i = 0; i < size; ++i)
          load[i] /= static_cast<double>(i + 1);
        return load;
      }
    };
  } // namespace

  TEST(Eigenpairs, AFixedStringHasItsClosedForm)
  {
    dealii::AffineConstraints<double> constraints;
    constraints.add_line(0);
    constraints.close();
    for (const unsigned int n : {6, 20, 200})
      {
        const auto modes = find_eigenpairs(Ring{2, -1}, mass, identity,
                                           constraints, Vector(n), {5});
        Vector     load(n);
        for (unsigned int k = 0; k < 5; ++k)
          {
            const double exact = linear_eigenvalue((k + 1) * pi / n);
            EXPECT_NEAR(modes.values[k], exact,
                        modes.errors[k] + 1e-13 * exact);
            EXPECT_LT(modes.errors[k], 1.1e-10 * exact);
            EXPECT_EQ(modes.vectors[k][0], 0);
            mass.vmult(load, modes.vectors[k]);
            for (unsigned int j = 0; j < 5; ++j)
              EXPECT_NEAR(load * modes.vectors[j], j == k ? 1 : 0, 1e-8);
          }
      }
  }

  TEST(Eigenpairs, AFreeRingHasARigidModeAndPairs)
  {
    constexpr double shift = 1e-3;
    const Ring stiffness   = {2 + shift * mass.middle, -1 + shift * mass.side};
    dealii::AffineConstraints<double> none;
    none.close();
    const auto modes = find_eigenpairs(stiffness, mass, identity, none,
                                       Vector(150), {6, 1e-10, shift});
    for (unsigned int k = 0; k < 6; ++k)
      EXPECT_NEAR(modes.values[k],
                  linear_eigenvalue(std::ceil(k / 2.) * 2 * pi / 150), 1e-11);
    for (const double middle : {2., 1.99})
      for (const unsigned int n : {50, 97, 150, 256})
        EXPECT_THROW(find_eigenpairs(Ring{middle, -1}, mass, identity, none,
                                     Vector(n)),
                     Exception)
          << middle << ' ' << n;
    EXPECT_THROW(find_eigenpairs(stiffness, Ring{-1, 0}, identity, none,
                                 Vector(20)),
                 ExcNotConverged);
    EXPECT_REFUSED(find_eigenpairs(stiffness, mass, identity, none, Vector(4)),
                   "4 free unknowns");
  }

  TEST(Eigenpairs, TheLastSearchFindsWhatTheGuessesLack)
  {
    // On the coarser level, the mode that is missing lay above the clearance.
    const Ladder ladder;
    for (const auto &[change, clearance] :
         {std::pair(0., 0.), {0., 2.}, {0., 9.}, {0.1, 9.}})
      {
        internal::Search search{4, 1e-10};
        search.guesses.clearance = clearance;
        for (const std::size_t mode : {0, 2, 3, 4, 5, 6, 7})
          {
            Ladder::Vector &guess =
              search.guesses.vectors.emplace_back(ladder.size);
            guess[mode] = 1;
            guess[400]  = 0.01;
            search.guesses.values.push_back((1 + change) * (mode + 1));
          }
        const internal::Spectrum spectrum =
          find_lowest(ladder, std::move(search));
        EXPECT_TRUE(spectrum.report.converged);
        for (unsigned int k = 0; k < 4; ++k)
          EXPECT_NEAR(spectrum.values.at(k), k + 1, 1e-9);
        EXPECT_LE(spectrum.clearance, 9);
        EXPECT_GT(spectrum.clearance, 4);
      }
  }

  TEST(Parallel, EigenpairsOfDistributedVectors)
  {
    const Communicator world(MPI_COMM_WORLD);
    const std::size_t  rank = world.rank();
    dealii::IndexSet   owned(300);
    owned.add_range(300 * rank / world.size(), 300 * (rank + 1) / world.size());
    dealii::AffineConstraints<double> none;
    none.close();
    // Each value comes four times, and every second entry of the mass is negative.
    const Diagonal stiffness{[](const std::size_t i) {
      return 1 + std::floor(static_cast<double>(i) / 8);
    }};
    const Diagonal signs{
      [](const std::size_t i) { return i % 2 == 0 ? 1. : -1.; }};
    const auto check = [&](const auto &layout) {
      const auto modes =
        find_eigenpairs(stiffness, signs, identity, none, layout, {9});
      for (unsigned int k = 0; k < 9; ++k)
        EXPECT_NEAR(modes.values[k], 1 + std::floor(k / 4.), 1e-9);
    };
    check(DistributedVector(owned, MPI_COMM_WORLD));
    check(dealii::TrilinosWrappers::MPI::Vector(owned, MPI_COMM_WORLD));
  }
} // namespace Testing
