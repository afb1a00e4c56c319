#include <cornermg/multigrid/level_vector.h>
#include <cornermg/spectrum/eigenpairs.h>

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_vector.h>

#include "spectrum/eigensolver.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A user's operators on the unknowns that are not constrained. */
    template <typename VectorType>
    class UserPencil : public Pencil
    {
    public:
      UserPencil(const std::array<Product<VectorType>, 3> &operators,
                 const dealii::AffineConstraints<double>  &constraints,
                 const VectorType                         &layout)
        : stiffness{operators[0], constrained}
        , mass{operators[1], constrained}
        , preconditioner{operators[2], constrained}
        , layout(layout)
      {
        if constexpr (!std::is_same_v<VectorType, dealii::Vector<double>>)
          communicator = layout.get_mpi_communicator();
        for (const auto index : layout.locally_owned_elements())
          {
            if (constraints.is_constrained(index))
              constrained.push_back(size);
            ++size;
          }
        require(
          std::size_t(layout.end() - layout.begin()) == size,
          "The vector has ghosts. Give one with the owned unknowns only.");
        require(communicator.max(constraints.has_inhomogeneities() ? 1 : 0) ==
                  0,
                "Modes have no boundary values. Make the constraints with "
                "Functions::ZeroFunction.");
        n_paired   = size;
        n_unknowns = std::llround(
          communicator.sum(static_cast<double>(size - constrained.size())));
      }

      Vector
      times_stiffness(const Vector &x) const override
      {
        return multiply(stiffness, x);
      }

      Vector
      times_mass(const Vector &x) const override
      {
        return multiply(mass, x);
      }

      Vector
      solve(const Vector load, const double tolerance) const override
      {
        constexpr unsigned int   most_steps = 10000;
        const VectorType         b          = to_user(load);
        VectorType               x          = to_user({});
        dealii::ReductionControl control(most_steps, 0, tolerance, false,
                                         false);
        constexpr const char    *advice =
          " If it is singular, add a multiple of the mass matrix, and set "
          "EigenSettings::shift.";
        try
          {
            dealii::SolverCG<VectorType>(control).solve(stiffness, x, b,
                                                        preconditioner);
          }
        catch (const dealii::SolverControl::NoConvergence &)
          {
            fail<ExcNotConverged>(
              "Conjugate gradients do not converge on the stiffness matrix.",
              advice);
          }
        // On a singular matrix, round-off may let them converge to a vector of
        // the kernel. Its energy is then far from the work of the load.
        VectorType product = to_user({});
        stiffness.vmult(product, x);
        const double work = x * b;
        require<ExcNotConverged>(
          std::abs(x * product - work) <= work / 2,
          "The stiffness matrix is not positive definite.", advice);
        return from_user(x);
      }

      /** An empty vector becomes zero. */
      VectorType
      to_user(const Vector &x) const
      {
        VectorType result;
        result.reinit(layout);
        std::copy(x.begin(), x.end(), result.begin());
        stiffness.zero_constrained(result);
        return result;
      }

    private:
      struct Operator
      {
        void
        zero_constrained(VectorType &x) const
        {
          for (const std::size_t k : constrained)
            x.begin()[k] = 0;
        }

        void
        vmult(VectorType &dst, const VectorType &src) const
        {
          product(dst, src);
          zero_constrained(dst);
        }

        const Product<VectorType>      &product;
        const std::vector<std::size_t> &constrained;
      };

      Vector
      from_user(const VectorType &x) const
      {
        Vector result(size);
        std::copy_n(x.begin(), size, result.begin());
        return result;
      }

      Vector
      multiply(const Operator &matrix, const Vector &x) const
      {
        VectorType product = to_user({});
        matrix.vmult(product, to_user(x));
        return from_user(product);
      }

      std::vector<std::size_t> constrained;
      const Operator           stiffness, mass, preconditioner;
      const VectorType        &layout;
    };
  } // namespace

  template <typename VectorType>
  Eigenpairs<VectorType>
  find_eigenpairs(const std::array<Product<VectorType>, 3> &operators,
                  const dealii::AffineConstraints<double>  &constraints,
                  const VectorType                         &layout,
                  const EigenSettings                      &settings)
  {
    const UserPencil<VectorType> pencil(operators, constraints, layout);
    require(settings.count > 0 && settings.count <= pencil.n_unknowns,
            "The count is ", settings.count, ", and there are ",
            pencil.n_unknowns,
            " free unknowns. Choose one between 1 and that.");
    require(settings.tolerance >= 1e-15 && settings.tolerance < 1,
            "The tolerance is ", settings.tolerance,
            ". Choose one from 1e-15 to below 1.");
    const Spectrum spectrum =
      find_lowest(pencil, {settings.count, settings.tolerance});
    require<ExcNotConverged>(
      spectrum.values.size() >= settings.count, "Only ", spectrum.values.size(),
      " positive eigenvalues were found. Check that the mass matrix is finite "
      "and has the right sign, or ask for fewer. None is found above 1e12 "
      "times the first.");
    require<ExcNotConverged>(
      spectrum.report.converged &&
        *std::max_element(spectrum.errors.begin(), spectrum.errors.end()) <=
          2 * settings.tolerance + 1e-12,
      "The eigenvalues do not reach the tolerance. Check that both matrices "
      "are symmetric and that the stiffness is not singular, or raise it.");

    Eigenpairs<VectorType> result;
    result.n_solves = spectrum.n_solves;
    for (unsigned int j = 0; j < settings.count; ++j)
      {
        const double value = spectrum.values[j];
        result.values.push_back(value - settings.shift);
        result.errors.push_back(value * spectrum.errors[j]);
        VectorType &mode =
          result.vectors.emplace_back(pencil.to_user(spectrum.vectors[j]));
        mode *= std::sqrt(value);
        constraints.distribute(mode);
      }
    return result;
  }

  template <typename VectorType>
  using Finder = decltype(find_eigenpairs<VectorType>);

  template Finder<dealii::Vector<double>>                find_eigenpairs;
  template Finder<DistributedVector>                     find_eigenpairs;
  template Finder<dealii::TrilinosWrappers::MPI::Vector> find_eigenpairs;
} // namespace CornerMG::internal
