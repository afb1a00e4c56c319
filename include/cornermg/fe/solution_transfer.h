#ifndef cornermg_fe_solution_transfer_h
#define cornermg_fe_solution_transfer_h

#include <cornermg/base/compatibility.h>
#include <cornermg/fe/interpolation.h>

namespace CornerMG
{
  namespace internal
  {
    /**
     * Finite element functions, kept cell by cell while the mesh is refined.
     */
    class StoredFunctions
    {
    public:
      /**
       * Each function has all unknowns, with zeros for those of other ranks.
       */
      StoredFunctions(const dealii::DoFHandler<2>     &dof_handler,
                      std::vector<std::vector<double>> functions);

      ~StoredFunctions();

      /** Each function on the present mesh, right at the owned unknowns. */
      std::vector<std::vector<double>>
      interpolate(const dealii::DoFHandler<2> &dof_handler) const;

    private:
      struct Data;

      std::unique_ptr<Data> data;
    };
  } // namespace internal

  /**
   * Carries finite element functions to a refined mesh, in place of deal.II's
   * `SolutionTransfer`. That class takes every new vertex for a midpoint, so on
   * a graded mesh its result is wrong, and it does not say so.
   *
   * Each new unknown @f$N_i@f$, a value or a slope, is applied to the old
   * function @f$u@f$ on the cells @f$T@f$ that have it:
   * @f[
   *   u_i = \frac{1}{|\{T\}|} \sum_T N_i(u|_T).
   * @f]
   * For nested spaces the function stays what it was. For FE_Morley and
   * FE_CrouzeixRaviart it is the mean that MGTransferGraded takes too, and
   * polynomials of the element's degree stay what they were.
   *
   * @code
   * SolutionTransferGraded<Vector<double>> transfer(dof_handler);
   * transfer.prepare_for_coarsening_and_refinement(solution);
   *
   * triangulation.refine_global();
   * dof_handler.distribute_dofs(fe);
   *
   * solution.reinit(dof_handler.n_dofs());
   * transfer.interpolate(solution);
   * constraints.distribute(solution);
   * @endcode
   *
   * Between the two calls the mesh may be refined any number of times, or not
   * at all, and the element may change to another with as many components. So
   * the class also stands in for `FETools::interpolate()`, which cannot serve
   * FE_Morley. It does not coarsen.
   *
   * The triangulation is serial or shared; on a shared one each rank keeps the
   * whole function, and all calls are collective. The element is one with
   * support points, FE_Morley, or an `FESystem` of these.
   *
   * @tparam VectorType Any of deal.II's vectors of real numbers.
   */
  template <typename VectorType = dealii::Vector<double>>
  class SolutionTransferGraded
  {
  public:
    /** @param dof_handler Must outlive this object. */
    explicit SolutionTransferGraded(const dealii::DoFHandler<2> &dof_handler)
      : dof_handler(&dof_handler)
    {
    }

    /**
     * Keep a copy of a function. Call it before the refinement.
     *
     * @param function Has one entry for each unknown, with or without ghosts.
     */
    void
    prepare_for_coarsening_and_refinement(const VectorType &function)
    {
      prepare_for_coarsening_and_refinement(
        std::vector<const VectorType *>{&function});
    }

    /** @param functions Several functions, each as above. */
    void
    prepare_for_coarsening_and_refinement(
      const std::vector<const VectorType *> &functions)
    {
      std::vector<std::vector<double>> copies;
      for (const VectorType *const function : functions)
        {
          internal::require_size(function->size(), *dof_handler);
          std::vector<double> &copy = copies.emplace_back(function->size());
          for (const auto i : dof_handler->locally_owned_dofs())
            copy[i] = (*function)(i);
        }
      stored = std::make_shared<internal::StoredFunctions>(*dof_handler,
                                                           std::move(copies));
    }

    /** @param functions The same in braces. */
    void
    prepare_for_coarsening_and_refinement(
      const std::initializer_list<const VectorType *> functions)
    {
      prepare_for_coarsening_and_refinement(std::vector(functions));
    }

    /**
     * Interpolate the function that was kept. Call it after
     * `distribute_dofs()`.
     *
     * @param result Has one entry for each new unknown, and no ghosts.
     */
    void
    interpolate(VectorType &result) const
    {
      interpolate(std::vector<VectorType *>{&result});
    }

    /**
     * @param results One vector for each function that was kept, each as above.
     */
    void
    interpolate(const std::vector<VectorType *> &results) const
    {
      internal::require(
        stored != nullptr,
        "No function was kept. Call "
        "prepare_for_coarsening_and_refinement() before you refine.");
      const std::vector<std::vector<double>> functions =
        stored->interpolate(*dof_handler);
      internal::require(results.size() == functions.size(), "There are ",
                        results.size(), " vectors for the ", functions.size(),
                        " functions that were kept. Give one for each.");
      for (std::size_t k = 0; k < results.size(); ++k)
        {
          internal::require_size(results[k]->size(), *dof_handler);
          for (const auto i : dof_handler->locally_owned_dofs())
            (*results[k])(i) = functions[k][i];
          results[k]->compress(dealii::VectorOperation::insert);
        }
    }

  private:
    internal::Compatibility::Observer<const dealii::DoFHandler<2>> dof_handler;
    std::shared_ptr<const internal::StoredFunctions>               stored;
  };
} // namespace CornerMG

#endif
