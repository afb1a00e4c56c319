#include <cornermg/base/text.h>
#include <cornermg/forms/discretization.h>

namespace CornerMG
{
  using namespace internal;

  namespace
  {
    std::vector<MethodRegistration> &
    registry()
    {
      static std::vector<MethodRegistration> methods;
      return methods;
    }
  } // namespace

  MethodRegistration::MethodRegistration(std::string        name,
                                         std::string        description,
                                         const Equation     equation,
                                         const unsigned int max_degree,
                                         Factory            factory)
    : name(std::move(name))
    , description(std::move(description))
    , equation(equation)
    , max_degree(max_degree)
    , factory(std::move(factory))
  {
    std::vector<MethodRegistration> &methods = registry();
    methods.insert(std::find_if(methods.begin(), methods.end(),
                                [&](const MethodRegistration &other) {
                                  return other.name > this->name;
                                }),
                   *this);
  }

  const std::vector<MethodRegistration> &
  MethodRegistration::all()
  {
    return registry();
  }

  std::shared_ptr<const Discretization>
  make_discretization(Problem                       problem,
                      const std::string            &method,
                      const DiscretizationSettings &settings)
  {
    const std::string name =
      method != "auto" ? method : problem.model->default_method();
    std::vector<std::string> fitting;
    for (const MethodRegistration &entry : registry())
      {
        if (entry.equation != problem.equation)
          continue;
        fitting.push_back(entry.name);
        if (entry.name != name)
          continue;
        require(settings.degree >= 1 && settings.degree <= entry.max_degree,
                "The method '", name, "' has no degree ", settings.degree,
                ". Choose ",
                entry.max_degree > 2 ?
                  concatenate("1 to ", entry.max_degree, ".") :
                entry.max_degree > 1 ? "1 or 2." :
                                       "1.");
        problem.validate();
        problem.balance_loads();
        const std::shared_ptr<const Discretization> result =
          entry.factory(std::make_shared<const Problem>(std::move(problem)),
                        settings);
        // From here on, threads may share it.
        result->form();
        return result;
      }
    fail("There is no method ", quote(name),
         " for this equation. Choose from: ", join(fitting, ", "), ".");
  }
} // namespace CornerMG
