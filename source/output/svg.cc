#include <cornermg/base/exceptions.h>
#include <cornermg/base/text.h>
#include <cornermg/output/tables.h>

#include <charconv>

#include "models/words.h"
#include "output/svg.h"

namespace CornerMG::internal
{
  namespace
  {
    struct Bounds
    {
      void
      add(const Vec2 p)
      {
        low  = {std::min(low.x, p.x), std::min(low.y, p.y)};
        high = {std::max(high.x, p.x), std::max(high.y, p.y)};
      }

      Vec2 low  = {1e300, 1e300};
      Vec2 high = {-1e300, -1e300};
    };

    std::string
    coordinates(const Vec2 p)
    {
      // There are tens of thousands of these, and printf would take longer than
      // the solve.
      std::array<char, 32> text{};
      char                *end = text.data();
      for (const double value : {p.x, p.y})
        {
          const long long count =
            std::llround(10 * std::clamp(value, -1e9, 1e9));
          if (count < 0)
            *end++ = '-';
          end    = std::to_chars(end, end + 10, std::abs(count) / 10).ptr;
          *end++ = '.';
          *end++ = static_cast<char>('0' + std::abs(count) % 10);
          *end++ = ',';
        }
      return {text.data(), end - 1};
    }

    std::string
    open_svg(const double height)
    {
      return concatenate(
        R"(<svg xmlns="http://www.w3.org/2000/svg" font-size="22" font-family="sans-serif" viewBox="0 0 840 )",
        std::ceil(height), "\">\n");
    }

    std::string
    label(const Vec2 at, const char *const anchor, const std::string &text)
    {
      return concatenate("<text x=\"", std::round(at.x), "\" y=\"",
                         std::round(at.y), "\" text-anchor=\"", anchor, "\">",
                         escape_html(text), "</text>\n");
    }

    /** Maps the domain into the drawing, with y upward. */
    class View
    {
    public:
      explicit View(const Picture &picture)
      {
        for (const Picture::Cell &cell : picture.cells)
          for (unsigned int v = 0; v < cell.n_vertices; ++v)
            bounds.add(cell.vertices[v]);
        size  = bounds.high - bounds.low;
        scale = 800 / std::max(size.x, size.y);
      }

      Vec2
      operator()(const Vec2 p) const
      {
        return {420 + scale * (p.x - bounds.low.x - size.x / 2),
                20 + scale * (bounds.high.y - p.y)};
      }

      double
      height() const
      {
        return 40 + scale * size.y;
      }

      std::string
      outline(const Picture::Cell &cell) const
      {
        // What falls within a tenth of a pixel is left out.
        if (scale * (norm(cell.vertices[1] - cell.vertices[0]) +
                     norm(cell.vertices[2] - cell.vertices[0])) <
            0.1)
          return {};
        std::string path = 'M' + coordinates((*this)(cell.vertices[0]));
        for (unsigned int f = 0; f < cell.n_vertices; ++f)
          if (const Vec2 bulge = f < 3 ? cell.bulges[f] : Vec2();
              f + 1 < cell.n_vertices || scale * norm(bulge) > 0.1)
            path += line(cell.vertices[f],
                         cell.vertices[(f + 1) % cell.n_vertices], bulge);
        return path + 'z';
      }

      /**
       * The step of a path to a point, with its middle @p bulge off the chord.
       */
      std::string
      line(const Vec2 from, const Vec2 to, const Vec2 bulge) const
      {
        return (scale * norm(bulge) > 0.1 ?
                  'Q' + coordinates((*this)(0.5 * (from + to) + 2 * bulge)) +
                    ' ' :
                  "L") +
               coordinates((*this)(to));
      }

    private:
      Bounds bounds;
      Vec2   size;
      double scale;
    };

    using Palette = std::array<std::array<double, 3>, 5>;

    /** From dark violet through teal to yellow, rising in lightness. */
    constexpr Palette rising = {{{68, 1, 84},
                                 {59, 82, 139},
                                 {33, 145, 140},
                                 {94, 201, 98},
                                 {253, 231, 37}}};

    /** From blue through a light gray to red. */
    constexpr Palette signs = {{{33, 82, 160},
                                {130, 180, 220},
                                {240, 238, 235},
                                {240, 150, 115},
                                {170, 25, 40}}};

    std::string
    color(const Palette &stops, const double t)
    {
      const std::size_t i =
        std::min<std::size_t>(static_cast<std::size_t>(4 * t), 3);
      const auto channel = [&](const unsigned int c) {
        return std::round(stops[i][c] + (4 * t - static_cast<double>(i)) *
                                          (stops[i + 1][c] - stops[i][c]));
      };
      return concatenate("rgb(", channel(0), ',', channel(1), ',', channel(2),
                         ')');
    }

    /** The cells in the colors of their values, and below them a color bar. */
    std::string
    paint_cells(const Picture                  &picture,
                const View                     &view,
                const std::pair<double, double> range,
                const Palette                  &palette,
                const bool                      has_bar)
    {
      constexpr unsigned int            n_colors = 64;
      std::array<std::string, n_colors> paths;
      for (const Picture::Cell &cell : picture.cells)
        {
          const double t =
            (cell.value - range.first) / (range.second - range.first);
          paths[t > 0 ? std::min(static_cast<unsigned int>(t * n_colors),
                                 n_colors - 1) :
                        0] += view.outline(cell);
        }
      std::string svg;
      for (unsigned int i = 0; i < n_colors; ++i)
        {
          if (has_bar)
            paths[i] +=
              'M' + coordinates({100 + 10. * i, view.height()}) + "h10v18h-10z";
          const std::string paint = color(palette, i / (n_colors - 1.));
          if (!paths[i].empty())
            svg +=
              concatenate(R"(<path stroke-linejoin="round" stroke-width=")",
                          has_bar ? 1 : 3, "\" fill=\"", paint, "\" stroke=\"",
                          paint, "\" d=\"", paths[i], "\"/>\n");
        }
      return svg;
    }

    /** A group of edges or cells in one color, with its entry in the legend. */
    struct Layer
    {
      std::string text;
      std::string path;
    };

    /**
     * With more named parts than colors, the edges are grouped by condition.
     */
    std::vector<Layer>
    condition_layers(const Problem    &problem,
                     const View       &view,
                     const std::size_t n_colors)
    {
      const auto                        &parts = problem.conditioned_parts();
      std::map<std::string, std::string> paths;
      for (unsigned int e = 0; e < problem.topology.edges.size(); ++e)
        if (problem.has_terms(e))
          {
            const Vec2 a         = problem.point_on(e, 0);
            const Vec2 b         = problem.point_on(e, 1);
            const bool is_loaded = !problem.edge_force(e).is_zero() ||
                                   !problem.edge_moment(e).is_zero();
            const std::string owner = problem.part_of(e) == no_index ?
                                        (is_loaded ? "" : "not named: ") :
                                      parts.size() + 2 <= n_colors ?
                                        parts[problem.part_of(e)].name + ": " :
                                        "";
            paths[concatenate(owner, name_of_condition(problem, e),
                              is_loaded ? ", loaded" : "")] +=
              'M' + coordinates(view(a)) +
              view.line(a, b, problem.point_on(e, 0.5) - 0.5 * (a + b));
          }
      std::vector<Layer> layers;
      layers.reserve(paths.size());
      for (const auto &[text, path] : paths)
        layers.push_back({text, path});
      return layers;
    }

    std::vector<Layer>
    region_layers(const Problem &problem, const View &view)
    {
      const CoarseMesh  &mesh = problem.mesh;
      std::vector<Layer> layers;
      for (const Region &region : mesh.regions)
        if (region.cells.size() < mesh.triangles.size())
          {
            layers.push_back({"region " + region.label(), ""});
            for (const unsigned int cell : region.cells)
              {
                const CellMap map = problem.cell_map(cell);
                Picture::Cell shape{
                  {map.vertices[0], map.vertices[1], map.vertices[2]}, 3, 0};
                for (unsigned int f = 0; f < 3; ++f)
                  shape.bulges[f] = map.faces[f] ?
                                      0.25 * map.faces[f]->bulge_at(0.5)[0] :
                                      Vec2();
                layers.back().path += view.outline(shape);
              }
          }
      return layers;
    }
  } // namespace

  std::string
  draw_mesh(const Problem                   &problem,
            const Picture                   &picture,
            const std::vector<CornerResult> &corners)
  {
    const std::vector<const char *> strong = {"#1f77b4", "#d95f02", "#1b9e77",
                                              "#7570b3", "#e7298a", "#a6761d",
                                              "#17becf", "#666666"};
    const std::vector<const char *> pale   = {"#b3cde3", "#fed9a6", "#ccebc5",
                                              "#decbe4", "#fbb4ae", "#ffffb3",
                                              "#e5d8bd", "#fddaec"};
    const View                      view(picture);
    std::string                     legend;
    unsigned int                    n_entries = 0;
    // Draws the layers, each with a mark in the legend while the colors last.
    const auto draw = [&](const std::vector<Layer>        &layers,
                          const std::vector<const char *> &colors,
                          const char *const style, const char *const mark) {
      std::string drawing;
      for (std::size_t k = 0; k < layers.size(); ++k)
        {
          std::string path = layers[k].path;
          if (k < colors.size())
            {
              const unsigned int row = n_entries / 2;
              const Vec2         key = {20 + 410. * (n_entries++ % 2),
                                        view.height() + 16 + 30. * row};
              path += 'M' + coordinates(key) + mark;
              legend += label(key + Vec2{42, 7}, "start", layers[k].text);
            }
          drawing +=
            concatenate("<path ", style, "=\"", colors[k % colors.size()],
                        "\" d=\"", path, "\"/>\n");
        }
      return drawing;
    };
    const std::string conditions =
      draw(condition_layers(problem, view, strong.size()), strong,
           R"(fill="none" stroke-width="7" stroke-linecap="round" stroke)",
           "h30");
    const std::string regions =
      draw(region_layers(problem, view), pale, "fill", "m0,-10h30v20h-30z");

    std::string svg =
      open_svg(view.height() + 15. * (n_entries + 2)) + regions +
      concatenate(
        "<path fill=\"",
        regions.empty() ? "#f3f6fa" : R"(none" stroke-opacity="0.4)",
        R"(" stroke="#33475b" stroke-width="0.7" stroke-linejoin="round" d=")");
    for (const Picture::Cell &cell : picture.cells)
      svg += view.outline(cell);
    svg += "\"/>\n" + conditions + legend;
    for (const Corner &corner : corners)
      svg += concatenate(
        R"(<circle fill="none" stroke="#d62728" stroke-width="3" r=")",
        corners.size() > 40 ? 6 : 14, "\" cx=\"",
        std::round(view(corner.point).x), "\" cy=\"",
        std::round(view(corner.point).y), "\"/>\n");
    return svg + "</svg>\n";
  }

  std::string
  draw_mode(const Picture &picture)
  {
    const View view(picture);
    return open_svg(view.height()) +
           paint_cells(picture, view, {-1, 1}, signs, false) + "</svg>\n";
  }

  std::string
  draw_solution(const Picture &picture)
  {
    const View view(picture);
    Bounds     range;
    for (const Picture::Cell &cell : picture.cells)
      range.add({cell.value, 0});
    const std::string svg =
      open_svg(view.height() + 56) +
      paint_cells(picture, view, {range.low.x, range.high.x}, rising, true);
    return svg +
           label({100, view.height() + 44}, "start",
                 format_number("%.3g", range.low.x)) +
           label({740, view.height() + 44}, "end",
                 format_number("%.3g", range.high.x)) +
           "</svg>\n";
  }

  std::string
  draw_chart(std::vector<Series> series,
             const std::string  &x_label,
             const bool          logarithmic_x,
             const bool          logarithmic_y)
  {
    Bounds bounds;
    for (Series &line : series)
      for (const Vec2 p : std::exchange(line.points, {}))
        if (const Vec2 q = {logarithmic_x ? std::log10(p.x) : p.x,
                            logarithmic_y ? std::log10(p.y) : p.y};
            std::isfinite(q.x + q.y))
          {
            line.points.push_back(q);
            bounds.add(q);
          }
    if (bounds.low.x >= bounds.high.x)
      return {};
    const Vec2 low  = {std::floor(bounds.low.x), std::floor(bounds.low.y)};
    const Vec2 high = {std::ceil(bounds.high.x), std::floor(bounds.high.y) + 1};
    const auto place = [&](const Vec2 p) {
      return Vec2{100 + 700 * (p.x - low.x) / (high.x - low.x),
                  520 - 500 * (p.y - low.y) / (high.y - low.y)};
    };

    std::string svg =
      open_svg(610 + 16 * static_cast<double>(series.size() + 1)) +
      label({450, 580}, "middle", x_label);
    const auto ticks = [&](const double from, const double to,
                           const auto &draw) {
      for (int tick = static_cast<int>(from); tick <= to;
           tick += 1 + static_cast<int>((to - from) / 11))
        draw(1. * tick);
    };
    const auto grid_line = [&](const Vec2 a, const Vec2 b) {
      return R"(<path stroke="#d8dde3" d="M)" + coordinates(place(a)) + ' ' +
             coordinates(place(b)) + "\"/>\n";
    };
    ticks(low.x, high.x, [&](const double x) {
      svg += grid_line({x, low.y}, {x, high.y}) +
             label({place({x, 0}).x, 548}, "middle",
                   concatenate(logarithmic_x ? "1e" : "", x));
    });
    ticks(low.y, high.y, [&](const double y) {
      svg += grid_line({low.x, y}, {high.x, y}) +
             label({90, place({0, y}).y + 7}, "end",
                   concatenate(logarithmic_y ? "1e" : "", y));
    });

    const std::array<const char *, 4> colors = {"#1f77b4", "#d95f02", "#1b9e77",
                                                "#7570b3"};
    unsigned int                      n_measured = 0;
    for (unsigned int i = 0; i < series.size(); ++i)
      {
        // A reference line takes the color of the line before it.
        const char *const paint =
          colors[(series[i].is_reference ? n_measured - 1 : n_measured++) %
                 colors.size()];
        const unsigned int row  = i / 2;
        const Vec2         key  = {100 + 360. * (i % 2), 612 + 30. * row};
        std::string        path = 'M' + coordinates(key) + "h40";
        for (std::size_t k = 0; k < series[i].points.size(); ++k)
          {
            const Vec2 p = place(series[i].points[k]);
            path += (k == 0 ? 'M' : 'L') + coordinates(p);
            if (!series[i].is_reference)
              svg += concatenate("<circle r=\"5\" fill=\"", paint, "\" cx=\"",
                                 format_number("%.1f", p.x), "\" cy=\"",
                                 format_number("%.1f", p.y), "\"/>\n");
          }
        svg +=
          concatenate(R"(<path fill="none" stroke-width="2.5" stroke=")", paint,
                      series[i].is_reference ? "\" stroke-dasharray=\"8 6" : "",
                      "\" d=\"", path, "\"/>\n",
                      label(key + Vec2{50, 7}, "start", series[i].label));
      }
    return svg + "</svg>\n";
  }
} // namespace CornerMG::internal
