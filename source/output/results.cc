#include <cornermg/output/results.h>

#include <nlohmann/json.hpp>

namespace CornerMG
{
  namespace
  {
    using Json = nlohmann::ordered_json;

    Json
    describe(const Vec2 point)
    {
      return {point.x, point.y};
    }

    Json
    describe(const Estimate &estimate)
    {
      return {{"value", estimate.value}, {"error", estimate.error}};
    }

    template <std::size_t n>
    Json
    describe(const std::array<Estimate, n> &entries)
    {
      Json json;
      for (const Estimate &entry : entries)
        {
          json["value"].push_back(entry.value);
          json["error"].push_back(entry.error);
        }
      return json;
    }

    Json
    describe(const Hessian &tensor)
    {
      return {tensor.xx, tensor.yy, tensor.xy};
    }

    Json
    describe(const Annulus &disc)
    {
      return {{"point", describe(disc.center)}, {"radius", disc.outer}};
    }

    Json
    describe(const Extreme &extreme)
    {
      return {{"value", extreme.value}, {"point", describe(extreme.point)}};
    }

    Json
    describe(const SingularTerm &term)
    {
      Json json = {{"exponent", term.exponent},
                   {"coefficient", term.coefficient},
                   {"error", term.error}};
      if (term.imaginary_exponent != 0)
        json["imaginary_exponent"] = term.imaginary_exponent;
      return json;
    }

    Json
    describe(const Contraction &c)
    {
      return {{"refinements", c.level},
              {"smoothing_steps", c.smoothing_steps},
              {"value", c.value}};
    }

    Json
    describe(const Eigenvalue &eigenvalue)
    {
      Json json = {{"value", eigenvalue.value}, {"error", eigenvalue.error}};
      if (eigenvalue.lower_bound)
        json["lower_bound"] = *eigenvalue.lower_bound;
      if (eigenvalue.upper_bound)
        json["upper_bound"] = *eigenvalue.upper_bound;
      if (eigenvalue.frequency)
        {
          json["frequency"]       = eigenvalue.frequency->value;
          json["frequency_error"] = eigenvalue.frequency->error;
        }
      return json;
    }

    Json
    describe(const CornerResult &corner);

    template <typename Item>
    Json
    describe(const std::vector<Item> &items)
    {
      Json list = Json::array();
      for (const Item &item : items)
        list.push_back(describe(item));
      return list;
    }

    Json
    describe(const CornerResult &corner)
    {
      Json json = {{"point", describe(corner.point)},
                   {"angle", std::round(corner.angle * 180e10 / pi) / 1e10},
                   {"exponent", corner.exponent},
                   {"ratio", corner.ratio},
                   {"intensity_factor", nullptr}};
      for (const std::complex<double> exponent : corner.exponents)
        json["exponents"].push_back(exponent.imag() == 0 ?
                                      Json(exponent.real()) :
                                      Json{exponent.real(), exponent.imag()});
      if (corner.imaginary_exponent != 0)
        json["imaginary_exponent"] = corner.imaginary_exponent;
      if (corner.intensity_factor)
        json["intensity_factor"] = corner.intensity_factor->value;
      if (corner.intensity_factor &&
          std::isfinite(corner.intensity_factor->error))
        json["intensity_factor_error"] = corner.intensity_factor->error;
      const TipFactors &tip = corner.tip;
      if (!tip.kind.empty())
        json["kind"] = tip.kind;
      for (const auto &[name, factor] :
           {std::pair("k_1", tip.k_1), std::pair("k_2", tip.k_2),
            std::pair("t_stress", tip.t_stress),
            std::pair("energy_release_rate", tip.energy_release_rate)})
        {
          if (factor)
            json[name] = factor->value;
          if (factor && std::isfinite(factor->error))
            json[name + std::string("_error")] = factor->error;
        }
      if (!corner.note.empty())
        json["note"] = corner.note;
      if (!corner.terms.empty())
        json["singular_terms"] = describe(corner.terms);
      return json;
    }

    Json
    describe(const LevelResult &level, const Results &results)
    {
      Json json = {{"refinements", level.refinements},
                   {"unknowns", level.n_unknowns},
                   {"cells", level.n_cells},
                   {"backend", level.backend},
                   {"iterations", level.report.iterations()},
                   {"converged", level.report.converged},
                   {"energy", level.energy},
                   {"point_values", level.point_values},
                   {"point_gradients", describe(level.point_gradients)},
                   {"degree", level.degree},
                   {"estimated_error", level.estimated_error}};
      const std::vector<std::string> &entries = results.names.stress_entries;
      if (!level.eigenvalues.empty())
        {
          for (const char *const key :
               {"energy", "point_values", "point_gradients"})
            json.erase(key);
          json["eigenvalues"] = describe(level.eigenvalues);
        }
      else if (results.is_body)
        {
          json["point_displacements"] = describe(level.point_displacements);
          json["point_stresses"]      = describe(level.point_moments);
        }
      for (std::size_t p = 0; p < level.forces.size(); ++p)
        json["fluxes"][results.parts.at(p).name] = describe(level.forces[p]);
      for (const auto &[xx, yy, xy] : level.point_moments)
        if (!results.is_body)
          json["point_moments"].push_back(
            entries.size() == 3 ?
              Json{{entries[0], xx}, {entries[1], yy}, {entries[2], xy}} :
              Json{{"m_xx", xx}, {"m_yy", yy}, {"m_xy", xy}});
      for (std::size_t p = 0; p < level.fluxes.size(); ++p)
        {
          json["fluxes"][results.parts.at(p).name] = level.fluxes[p];
          if (results.parts[p].floating_value)
            json["floating_values"][results.parts[p].name] =
              level.floating_values.at(p);
        }
      for (const Range &range : level.extremes)
        json["extremes"][range.name] = {{"minimum", describe(range.minimum)},
                                        {"maximum", describe(range.maximum)}};
      if (level.errors)
        json["errors"] = {{"l2", level.errors->l2},
                          {"energy", level.errors->energy}};
      json["seconds"]   = {{"mesh", level.seconds.mesh},
                           {"load", level.seconds.load},
                           {"setup", level.seconds.setup},
                           {"solve", level.seconds.solve},
                           {"check", level.seconds.check},
                           {"postprocess", level.postprocess_seconds}};
      json["residuals"] = level.report.residuals;
      return json;
    }
  } // namespace

  std::string
  to_json(const Results &results)
  {
    Json json = {{"format", 1},
                 {"status", results.status},
                 {"method", results.method},
                 {"points", describe(results.points)},
                 {"corners", describe(results.corners)},
                 {"levels", Json::array()}};
    for (const LevelResult &level : results.levels)
      json["levels"].push_back(describe(level, results));
    if (results.extrapolated_energy)
      json["extrapolated"]["energy"] = describe(*results.extrapolated_energy);
    if (results.extrapolated_energy ||
        !results.extrapolated_point_values.empty())
      json["extrapolated"]["point_values"] =
        describe(results.extrapolated_point_values);
    if (json.contains("extrapolated"))
      json["extrapolated"]["point_gradients"] =
        describe(results.extrapolated_point_gradients);
    if (!results.eigenvalues.empty())
      json["eigenvalues"] = describe(results.eigenvalues);
    else if (results.is_body)
      {
        json["extrapolated"]["point_displacements"] =
          describe(results.extrapolated_point_displacements);
        json["extrapolated"]["point_stresses"] =
          describe(results.extrapolated_point_moments);
        json["extrapolated"]["point_von_mises"] =
          describe(results.extrapolated_point_von_mises);
        json["infinite_stress_at"] = describe(results.infinite_stress_at);
      }
    else
      for (const std::array<Estimate, 3> &stress :
           results.extrapolated_point_moments)
        {
          Json entries;
          for (std::size_t k = 0; k < stress.size(); ++k)
            entries[results.names.stress_entries.at(k)] = describe(stress[k]);
          json["extrapolated"]["point_moments"].push_back(entries);
        }
    for (const PartResult &part : results.parts)
      {
        json["extrapolated"]["fluxes"][part.name] =
          part.force ? describe(*part.force) : describe(part.flux);
        if (part.floating_value)
          json["extrapolated"]["floating_values"][part.name] =
            describe(*part.floating_value);
      }
    if (!results.infinite_energy_at.empty())
      json["infinite_energy_at"] = describe(results.infinite_energy_at);
    if (!results.contraction_numbers.empty())
      json["contraction_numbers"] = describe(results.contraction_numbers);
    if (!results.failure.empty())
      json["failure"] = results.failure;
    json["notices"] = results.notices;
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
  }
} // namespace CornerMG
