#include <cornermg/base/text.h>

#include <set>

#include "groups.h"
#include "scanner.h"
#include "tag_arrays.h"

namespace CornerMG::internal
{
  namespace
  {
    /**
     * Whether @p name has one of the words between bars, in any letter case.
     */
    bool
    mentions(const std::string &name, const char *const words)
    {
      const std::vector<std::string> list = split(words, '|');
      return std::any_of(list.begin(), list.end(),
                         [&](const std::string &word) {
                           return lower_case(name).find(word) !=
                                  std::string::npos;
                         });
    }

    bool
    is_name_of_sides(const std::string &name)
    {
      return mentions(name, "bound|bdr|bnd|facet|edge|side|patch");
    }

    /** Whether an array holds a program's own records, such as cell numbers. */
    bool
    is_bookkeeping(const std::string &name)
    {
      std::string letters = lower_case(name);
      letters.erase(std::remove_if(letters.begin(), letters.end(),
                                   [](const char c) {
                                     return c < 'a' || c > 'z';
                                   }),
                    letters.end());
      return begins_with(letters, "vtk") || letters == "id" ||
             letters == "ids" || letters == "index" ||
             mentions(letters, "original|global|pedigree|ghost|manifold|level|"
                               "partition|proc|rank|cellid|elementid|elemid|"
                               "cellnum|elementnum|cellindex");
    }

    bool
    is_of_kind(const MeshDescription::Element &element, const bool lines)
    {
      return (element.nodes.size() == 2) == lines;
    }

    /** The values of an array on the lines or on the cells. */
    std::vector<double>
    values_on(const MeshDescription &mesh,
              const CellArray       &array,
              const bool             lines)
    {
      std::vector<double> values;
      for (std::size_t i = 0; i < array.values.size(); ++i)
        if (is_of_kind(mesh.elements[i], lines) && !std::isnan(array.values[i]))
          values.push_back(array.values[i]);
      return values;
    }

    bool
    are_tags(const std::vector<double> &values)
    {
      return !values.empty() &&
             std::all_of(values.begin(), values.end(), is_whole);
    }

    /** How likely an array is to hold the tags, in ascending order. */
    enum class Likelihood
    {
      none,
      last_resort,
      doubtful,
      possible,
      named_as_tags,
      named_as_physical,
      named_as_sides
    };

    /** Whether an array counts the elements. A few, from 1 on, may be tags. */
    bool
    counts_elements(const std::vector<double> &values)
    {
      constexpr std::size_t most_with_own_tags = 12;
      return values.size() > 1 &&
             (values[0] == 0 || values.size() > most_with_own_tags) &&
             std::adjacent_find(values.begin(), values.end(),
                                [](const double a, const double b) {
                                  return b != a + 1;
                                }) == values.end();
    }

    Likelihood
    likelihood(const MeshDescription &mesh,
               const CellArray       &array,
               const bool             lines)
    {
      const std::vector<double> values   = values_on(mesh, array, lines);
      const bool                is_named = is_name_of_tags(array.name);
      if (!are_tags(values) || begins_with(array.name, "skfem:") ||
          is_bookkeeping(array.name) ||
          (!is_named && counts_elements(array.values)) ||
          (!is_named && !array.is_integer && !mentions(array.name, "bound")))
        return Likelihood::none;

      // An array for the cells has 0 or -1 on the lines, and the other way
      // round.
      const std::size_t n_distinct =
        std::set(values.begin(), values.end()).size();
      if (lines ? n_distinct == 1 && values[0] <= 0 :
                  is_name_of_sides(array.name))
        return Likelihood::last_resort;
      if (!array.is_integer || mentions(array.name, "geometrical"))
        return Likelihood::doubtful;
      if (is_name_of_sides(array.name) && n_distinct > 1)
        return Likelihood::named_as_sides;
      if (is_named)
        return mentions(array.name, "physical") ?
                 Likelihood::named_as_physical :
                 Likelihood::named_as_tags;
      const std::vector<double> others = values_on(mesh, array, !lines);
      std::set<double>          all(values.begin(), values.end());
      all.insert(others.begin(), others.end());
      return all.size() == array.values.size() ? Likelihood::doubtful :
                                                 Likelihood::possible;
    }

    /** The first of the most likely arrays, or nullptr. */
    const CellArray *
    guess(const MeshDescription        &mesh,
          const std::vector<CellArray> &arrays,
          const bool                    lines)
    {
      const CellArray *best    = nullptr;
      Likelihood       highest = Likelihood::none;
      for (const CellArray &array : arrays)
        if (const Likelihood value = likelihood(mesh, array, lines);
            value > highest)
          {
            best    = &array;
            highest = value;
          }
      return best;
    }

    const CellArray *
    find(const std::vector<CellArray> &arrays, const std::string &name)
    {
      std::vector<std::string> names;
      const CellArray         *found = nullptr;
      for (const CellArray &array : arrays)
        {
          names.push_back(quote(array.name));
          if (array.name == name ||
              (!found && lower_case(array.name) == lower_case(name)))
            found = &array;
        }
      require(found != nullptr, "There is no array ", quote(name),
              " with one number for each cell. ",
              names.empty() ?
                "The file has none; clear Mesh/Tag array." :
                "Set Mesh/Tag array to one of " + join(names, ", ") + ".");
      return found;
    }

    void
    apply(MeshDescription &mesh, const CellArray &array, const bool lines)
    {
      if (values_on(mesh, array, lines).empty())
        return;
      (lines ? mesh.part_names : mesh.region_names).clear();
      for (std::size_t i = 0; i < array.values.size(); ++i)
        if (MeshDescription::Element &element = mesh.elements[i];
            is_of_kind(element, lines))
          {
            element.groups.clear();
            if (std::isnan(array.values[i]))
              continue;
            require(is_whole(array.values[i]), "The array ", quote(array.name),
                    " has the value ", array.values[i],
                    ". Set Mesh/Tag array to an array of whole numbers.");
            add_tag(mesh, element, static_cast<long long>(array.values[i]));
          }
    }

    void
    note_guess(MeshDescription              &mesh,
               const std::vector<CellArray> &arrays,
               const CellArray *const        regions,
               const CellArray *const        parts)
    {
      std::vector<std::string> others;
      for (const CellArray &array : arrays)
        if (&array != regions && &array != parts &&
            !begins_with(array.name, "skfem:") &&
            (are_tags(values_on(mesh, array, false)) ||
             are_tags(values_on(mesh, array, true))))
          others.push_back(quote(array.name));
      std::vector<std::string> sentences;
      for (const auto &[array, what] :
           {std::pair(regions,
                      regions == parts ? "regions and parts" : "regions"),
            std::pair(regions == parts ? nullptr : parts, "parts")})
        if (array)
          sentences.push_back(concatenate("The ", what,
                                          " are taken from the array ",
                                          quote(array->name), "."));
      if (!others.empty())
        sentences.push_back("Mesh/Tag array can take them from " +
                            join(others, " or ") + " instead.");
      if (!others.empty() && !regions && !parts)
        sentences = {"No array is taken as tags. Mesh/Tag array can name " +
                     join(others, " or ") + "."};
      if (!sentences.empty())
        mesh.notices.push_back(join(sentences, " "));
    }

    /**
     * A subdomain is 1 on its cells. A boundary has bit f set on a cell whose
     * face f it includes.
     */
    void
    add_scikit_fem_group(MeshDescription &mesh, const CellArray &array)
    {
      const bool is_part = begins_with(array.name, "skfem:b:");
      if (!is_part && !begins_with(array.name, "skfem:s:"))
        return;
      const long long group =
        add_named_group(is_part ? mesh.part_names : mesh.region_names,
                        array.name.substr(std::strlen("skfem:b:")));
      for (std::size_t i = 0; i < array.values.size(); ++i)
        {
          const std::size_t n_faces = mesh.elements[i].nodes.size();
          if (n_faces == 2 || !is_whole(array.values[i]) ||
              array.values[i] <= 0)
            continue;
          if (!is_part)
            mesh.elements[i].groups.push_back(group);
          for (std::size_t f = 0; is_part && f < n_faces; ++f)
            if ((static_cast<long long>(array.values[i]) >> f) % 2 == 1)
              {
                const auto [a, b] = edge_of(mesh.elements[i], f);
                mesh.elements.push_back({0, {a, b}, {group}});
              }
        }
    }
  } // namespace

  bool
  is_name_of_tags(const std::string &name)
  {
    static const std::set<std::string> short_names = {"tag",    "tags",
                                                      "ref",    "mat",
                                                      "mat_id", "matid",
                                                      "domain", "domains"};
    return !is_bookkeeping(name) &&
           (short_names.count(lower_case(name)) > 0 ||
            mentions(name, "material|physical|cellentityids|region|attribute|"
                           "marker|label|zone|group|_tag|:ref|name_to_read"));
  }

  void
  tag_by_arrays(MeshDescription              &mesh,
                const std::vector<CellArray> &arrays,
                const std::string            &wanted,
                const bool                    may_guess)
  {
    const std::vector<std::string> names = split(wanted, ';');
    require(names.size() <= 2, "Mesh/Tag array has ", names.size(),
            " names. Give one, or one for the regions and one for the parts.");
    const CellArray *regions = nullptr;
    const CellArray *parts   = nullptr;
    if (!names.empty())
      {
        regions = find(arrays, names.front());
        parts   = find(arrays, names.back());
      }
    else
      {
        regions = may_guess ? guess(mesh, arrays, false) : nullptr;
        parts   = may_guess ? guess(mesh, arrays, true) : nullptr;
        note_guess(mesh, arrays, regions, parts);
      }
    if (regions)
      apply(mesh, *regions, false);
    if (parts)
      apply(mesh, *parts, true);
    for (const CellArray &array : arrays)
      add_scikit_fem_group(mesh, array);
  }
} // namespace CornerMG::internal
