#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>
#include <cornermg/output/tables.h>

#include "models/stresses.h"
#include "output/report.h"
#include "output/svg.h"

namespace CornerMG::internal
{
  namespace
  {
    constexpr const char *style = R"(
body { font: 16px/1.45 system-ui, sans-serif; color: #1c2733; background: #fff; max-width: 1080px; margin: 2em auto; padding: 0 1em; }
h1 { margin-bottom: 0; overflow-wrap: anywhere; }
h2 { font-size: 1.15em; margin: 1.6em 0 0.4em; }
.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 420px), 1fr)); gap: 0 2em; }
.modes { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 240px), 1fr)); gap: 0 1.5em; }
.modes h2 { font-size: 1em; font-weight: normal; }
figure { margin: 0; }
.table { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2em 0.8em; text-align: right; border-bottom: 1px solid #d8dde3; white-space: nowrap; }
.problem { color: #b00020; }
)";

    std::string
    figure(const std::string &caption, const std::string &svg)
    {
      return svg.empty() ? "" :
                           "<figure><h2>" + escape_html(caption) + "</h2>\n" +
                             svg + "</figure>\n";
    }

    /** Add a line, and one of the slope that it should have. */
    void
    add_with_reference(std::vector<Series> &chart,
                       const Series        &line,
                       const unsigned int   order)
    {
      if (line.points.size() < 2)
        return;
      const Vec2   end   = {line.points.back().x, line.points.back().y / 2};
      const double start = line.points[line.points.size() / 3].x;
      chart.push_back(line);
      chart.push_back(
        {concatenate("order ", order),
         {{start, end.y * std::pow(end.x / start, order / 2.)}, end},
         true});
    }

    std::string
    convergence_chart(const Results &results)
    {
      Series l2{"L2 error", {}};
      Series energy{"energy error", {}};
      Series change{results.eigenvalues.empty() ?
                      "change of the energy" :
                      "change of the last " + results.name_of_eigenvalue,
                    {}};
      const auto value_on = [&](const std::size_t k) {
        const LevelResult &level = results.levels[k];
        return level.eigenvalues.empty() ? level.energy :
                                           level.eigenvalues.back().value;
      };
      for (std::size_t k = 0; k < results.levels.size(); ++k)
        {
          const LevelResult &level = results.levels[k];
          const auto         n     = static_cast<double>(level.n_unknowns);
          if (level.errors)
            {
              l2.points.push_back({n, level.errors->l2});
              energy.points.push_back({n, level.errors->energy});
            }
          else if (k > 0 && results.infinite_energy_at.empty())
            change.points.push_back(
              {n, std::abs(value_on(k) - value_on(k - 1))});
        }
      std::vector<Series> chart;
      add_with_reference(chart, energy, results.order);
      add_with_reference(chart, l2, results.order + 1);
      add_with_reference(chart, change, 2 * results.order);
      return draw_chart(chart, "unknowns", true);
    }

    /** The digits that the estimates vouch for, against the unknowns. */
    std::string
    digits_chart(const Results &results)
    {
      Series digits{"estimated for the worst result", {}};
      for (const LevelResult &level : results.levels)
        digits.points.push_back({static_cast<double>(level.n_unknowns),
                                 -std::log10(level.estimated_error)});
      return draw_chart({digits}, "unknowns", true, false);
    }

    /** The largest displacement in a picture, over the root of the area. */
    constexpr double share_of_domain = 0.1;

    void
    displace(Picture &picture, const double factor)
    {
      for (Picture::Cell &cell : picture.cells)
        for (unsigned int v = 0; v < cell.n_vertices; ++v)
          cell.vertices[v] = cell.vertices[v] + factor * cell.displacements[v];
    }

    /** A body is displaced, and colored by the length of its displacement. */
    std::string
    gallery(Gallery modes, const bool is_body, const Problem &problem)
    {
      std::string html =
        concatenate("<h2>Modes on level ", modes[0].second.level,
                    "</h2>\n<div class=\"modes\">\n");
      for (auto &[caption, picture] : modes)
        {
          displace(picture, share_of_domain * std::sqrt(problem.mesh.area()));
          for (Picture::Cell &cell : picture.cells)
            if (const auto &[a, b, c, d] = cell.displacements; is_body)
              cell.value = norm(a + b + c + d) / cell.n_vertices;
          html += figure(caption, draw_mode(picture));
        }
      return html + "</div>\n";
    }

    /**
     * The body, displaced so far that it shows, in the colors of von Mises'
     * stress.
     */
    std::string
    deformed_body(const Results &results,
                  const Problem &problem,
                  Picture        picture)
    {
      double largest = 0, highest = 0;
      for (const Picture::Cell &cell : picture.cells)
        {
          for (const Vec2 displacement : cell.displacements)
            largest = std::max(largest, norm(displacement));
          if (!lies_in(results.infinite_stress_at, cell.vertices[0]))
            highest = std::max(highest, cell.value);
        }
      const double factor =
        largest > 0 ?
          share_of_domain * std::sqrt(problem.mesh.area()) / largest :
          1;
      displace(picture, factor);
      for (Picture::Cell &cell : picture.cells)
        cell.value = std::min(cell.value, highest);
      return figure(concatenate("Von Mises stress",
                                results.infinite_stress_at.empty() ?
                                  "" :
                                  ", cut off at singular points",
                                "; displacements times ",
                                format_number("%.2g", factor)),
                    draw_solution(picture));
    }

    std::string
    residual_chart(const Results &results)
    {
      std::vector<Series> chart;
      for (auto level = results.levels.rbegin();
           level != results.levels.rend() && chart.size() < 4; ++level)
        {
          chart.push_back({concatenate("level ", level->refinements), {}});
          for (const double residual : level->report.residuals)
            chart.back().points.push_back(
              {static_cast<double>(chart.back().points.size()), residual});
        }
      return draw_chart(chart, "iteration", false);
    }
  } // namespace

  Picture::Picture(const PlotMesh     &mesh,
                   const unsigned int  level,
                   const Communicator &communicator)
    : level(level)
  {
    for (std::size_t first = 0; first < mesh.cells.size();
         first += mesh.points_per_cell)
      {
        Cell cell{{}, mesh.points_per_cell == 4 ? 4U : 3U, 0};
        for (unsigned int v = 0; v < cell.n_vertices; ++v)
          {
            cell.vertices[v]         = mesh.points[mesh.cells[first + v]];
            const PlotMesh::Field &u = mesh.point_fields[0];
            const double *const    values =
              &u.values[std::size_t(u.n_components) * mesh.cells[first + v]];
            if (u.n_components > 1)
              cell.displacements[v] = {values[0], values[1]};
            cell.value +=
              (u.n_components > 1 && !mesh.cell_fields.empty() ?
                 mesh.cell_fields.back().values[first / mesh.points_per_cell] :
                 values[0]) /
              cell.n_vertices;
          }
        for (unsigned int f = 0; f < 3 && mesh.points_per_cell == 6; ++f)
          cell.bulges[f] =
            mesh.points[mesh.cells[first + 3 + f]] -
            0.5 * (cell.vertices[f] + cell.vertices[(f + 1) % 3]);
        cells.push_back(cell);
      }
    cells = communicator.gather(cells);
  }

  std::string
  to_html(const Results &results,
          const Problem &problem,
          const Picture &mesh,
          const Picture &solution,
          const Gallery &modes)
  {
    std::string html = concatenate(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta "
      "name=\"viewport\" content=\"width=device-width\">\n<title>",
      escape_html(results.title), " - CornerMG</title>\n<style>", style,
      "</style>\n<h1>", escape_html(results.title),
      "</h1>\n<p>CornerMG, method ", escape_html(results.method), ": <strong",
      results.status == "solved" ? "" : " class=\"problem\"", ">",
      escape_html(results.status), "</strong></p>\n");
    if (!results.failure.empty())
      html += "<p class=\"problem\">" + escape_html(results.failure) + "</p>\n";
    for (const std::string &notice : results.notices)
      html += "<p>Note: " + escape_html(notice) + "</p>\n";

    if (!results.eigenvalues.empty())
      html += eigenvalue_table(results).to_html();
    if (!modes.empty())
      html += gallery(modes, results.is_body, problem);
    html += "<div class=\"figures\">\n";
    if (!mesh.cells.empty())
      html +=
        figure(concatenate("Mesh on level ", mesh.level,
                           results.corners.empty() ? "" : ", corners ringed"),
               draw_mesh(problem, mesh, results.corners));
    if (!solution.cells.empty())
      html += Picture::shows_stress(results) ?
                deformed_body(results, problem, solution) :
                figure(concatenate("Solution on level ", solution.level),
                       draw_solution(solution));
    html += figure("Correct digits against the work", digits_chart(results));
    if (!results.levels.empty() && results.levels[0].backend != "hp")
      html +=
        figure("Convergence", convergence_chart(results)) +
        figure("Residual, relative to a zero guess",
               results.eigenvalues.empty() ? residual_chart(results) : "");
    html += "</div>\n";
    for (const TextTable &table :
         {tip_table(results), quantity_table(results), part_table(results),
          corner_table(results), level_table(results),
          contraction_table(results)})
      if (!table.rows.empty())
        html += table.to_html();
    return html + "</html>\n";
  }
} // namespace CornerMG::internal
