#ifndef cornermg_app_declarations_h
#define cornermg_app_declarations_h

#include <cornermg/app/parameters.h>

#include <deal.II/base/parameter_handler.h>

namespace CornerMG
{
  /** The ParameterHandler, and what it does not tell about its entries. */
  struct Parameters::Declarations
  {
    struct Entry
    {
      std::string              section;
      std::string              name;
      std::string              description;
      std::vector<std::string> choices;

      /** What a valid value is, for messages. */
      std::string expectation;

      const void *member;
      std::string default_value;
      std::string origin = {};

      std::string
      path() const
      {
        return section + "/" + name;
      }
    };

    explicit Declarations(Parameters &parameters);

    std::string
    value(const Entry &entry) const
    {
      return handler.get({entry.section}, entry.name);
    }

    dealii::ParameterHandler handler;
    std::vector<Entry>       entries;

  private:
    template <typename Member>
    void
    add(const std::string                   &name,
        Member                              &member,
        const std::string                   &description,
        const dealii::Patterns::PatternBase &pattern,
        const std::string                   &expectation,
        std::vector<std::string>             choices = {});

    void
    text(const std::string &name,
         std::string       &member,
         const std::string &description);

    void
    choice(const std::string &name,
           std::string       &member,
           const std::string &choices,
           const std::string &description);

    void
    count(const std::string &name,
          unsigned int      &member,
          int                least,
          int                most,
          const std::string &description);

    void
    declare_mesh(Parameters &p);

    void
    declare_problem(Parameters &p);

    void
    declare_method(Parameters &p);

    void
    declare_output(Parameters &p);

    std::string section;
  };
} // namespace CornerMG

#endif
