#include <cornermg/base/text.h>

#include <functional>

#include "abaqus_model.h"

/* The keywords that place nodes. */
namespace CornerMG::internal::Abaqus
{
  namespace
  {
    constexpr double degree = pi / 180;

    /** The share by which typed coordinates may miss a circle. */
    constexpr double typed_accuracy = 1e-3;

    /** The cosine and sine of an angle in degrees, exact at right angles. */
    Vec2
    direction_of(const double angle)
    {
      const Vec2 v{std::cos(angle * degree), std::sin(angle * degree)};
      return std::fmod(angle, 90) == 0 ?
               Vec2{std::round(v.x), std::round(v.y)} :
               v;
    }

    Vec3
    unit(const Line &line, const Vec3 &v)
    {
      if (!(norm(v) > 0))
        line.error(
          "The points define no direction or no plane. Give points that "
          "differ, and three that are not in a row.");
      return (1 / norm(v)) * v;
    }

    /** The frame at @p a with @p b on its x axis and @p c in its x-y plane. */
    Frame
    frame_through(const Line &line, const Vec3 &a, const Vec3 &b, const Vec3 &c)
    {
      const Vec3 x = unit(line, b - a);
      const Vec3 z = unit(line, cross(x, c - a));
      return {a, {{x, cross(z, x), z}}};
    }

    /**
     * The rotation by @p angle degrees about the unit vector @p axis at @p a.
     */
    Frame
    rotation(const Vec3 &a, const Vec3 &axis, const double angle)
    {
      const Vec2 turn = direction_of(angle);
      Frame      frame;
      for (Vec3 &v : frame.axes)
        v = turn.x * v + turn.y * cross(axis, v) +
            (1 - turn.x) * dot(axis, v) * axis;
      frame.origin = a - frame(a);
      return frame;
    }

    /**
     * The rotation, @p times over, that a line gives by two points and an
     * angle.
     */
    Frame
    read_rotation(const Line &line, const double times = 1)
    {
      if (line.real(6) == 0)
        return {};
      return rotation(line.point(0), unit(line, line.point(3) - line.point(0)),
                      times * line.real(6));
    }

    Vec3
    from_cylindrical(const Vec3 &p)
    {
      const Vec2 turn = direction_of(p.y);
      return {p.x * turn.x, p.x * turn.y, p.z};
    }

    /** A point as it is typed, in the block's SYSTEM and then in *System. */
    Vec3
    to_global(const Model &model, const Block &block, Vec3 p)
    {
      const std::string system = block.choice("system");
      if (system == "c")
        p = from_cylindrical(p);
      else if (const Vec2 elevation = direction_of(p.z); system == "s")
        p = from_cylindrical({p.x * elevation.x, p.y, p.x * elevation.y});
      else if (!system.empty() && system != "r" && system != "rc")
        block.unsupported("SYSTEM=" + block.value("system"));
      return model.system ? (*model.system)(p) : p;
    }

    Vec3
    position_of(Model &model, const Line &line, const long long node)
    {
      const auto found = model.body().nodes.find(node);
      if (found == model.body().nodes.end())
        line.error("Node ", node, " is not defined. Define it before its use.");
      return found->second;
    }

    /** Put a node into the set that @p parameter names, if it names one. */
    void
    add_to_set(Model            &model,
               const Block      &block,
               const long long   node,
               const char *const parameter = "nset")
    {
      if (!block.value(parameter).empty())
        model.set(Kind::node, block.value(parameter))
          .items.emplace_back(0, node);
    }

    void
    define(Model &model, const Line &line, const long long node, const Vec3 &p)
    {
      if (std::abs(node) > 999999999)
        line.error("The node number ", node, " has more than nine digits.");
      const auto [entry, is_new] = model.body().nodes.emplace(node, p);
      if (!is_new && norm(entry->second - p) > 1e-12 * norm(p))
        model.notices.insert("Some nodes are defined more than once. As in "
                             "Abaqus, the last definition counts.");
      entry->second = p;
    }

    /** The curve of a line of *Ngen, for a parameter from 0 to 1. */
    std::function<Vec3(double)>
    read_curve(Model &model, const Block &block, const Line &line)
    {
      const Vec3        a     = position_of(model, line, line.integer(0));
      const Vec3        b     = position_of(model, line, line.integer(1));
      const std::string shape = block.choice("line");
      if (shape.empty() || shape == "l")
        return [=](const double t) { return a + t * (b - a); };
      const Vec3 c = line.integer(3, 0) != 0 ?
                       position_of(model, line, line.integer(3)) :
                       to_global(model, block, line.point(4));
      if (shape == "p")
        return [=](const double t) {
          return (1 - t) * (1 - 2 * t) * a + 4 * t * (1 - t) * c +
                 t * (2 * t - 1) * b;
        };
      if (shape != "c")
        block.unsupported("LINE=" + block.value("line"));

      const double radius = norm(a - c);
      if (!(std::abs(norm(b - c) - radius) < typed_accuracy * radius))
        line.error(
          "The ends of the arc of *Ngen are at different distances from "
          "its center. Correct their coordinates.");
      Vec3 normal = line.point(7);
      if (norm(normal) > 0 && model.system)
        normal = Frame{{}, model.system->axes}(normal);
      if (norm(normal) == 0)
        normal = cross(a - c, b - c);
      if (norm(line.point(7)) == 0 &&
          norm(normal) < typed_accuracy * radius * radius &&
          dot(a - c, b - c) < 0)
        line.error("An arc of 180 degrees in *Ngen needs its normal. Add it.");
      normal = unit(line, normal);
      double angle =
        std::atan2(dot(normal, cross(a - c, b - c)), dot(a - c, b - c)) /
        degree;
      if (angle <= 0)
        angle += 360;
      return [=](const double t) {
        const double stretch = 1 + t * (norm(b - c) / radius - 1);
        return c + stretch * rotation({}, normal, t * angle)(a - c);
      };
    }

    /** The ends of the intervals of *Nfill, from 0 to 1. */
    std::vector<double>
    graded_steps(const Block &block, const long long n_intervals)
    {
      const double bias = block.has("bias") ? block.as_line("bias").real(0) : 1;
      if (!(bias > 0))
        block.error("The BIAS of *Nfill must be positive. Correct it.");
      std::vector<double> steps = {0};
      for (long long i = 0; i < n_intervals; ++i)
        {
          const long long power = block.has("twostep") ? i / 2 : i;
          steps.push_back(steps.back() + std::pow(bias, -power));
        }
      for (double &step : steps)
        step /= steps.back();
      return steps;
    }

    const Line &
    data_line(const Block &block, const std::size_t i)
    {
      if (i >= block.data.size())
        block.error(block.fields[0], " needs ", i + 1,
                    " data line(s). Add what is missing.");
      return block.data[i];
    }

    using Map = std::function<Vec3(const Vec3 &)>;

    /** Where *Ncopy puts the @p copy-th copy of a node. */
    Map
    read_copy_map(Model &model, const Block &block, const long long copy)
    {
      const Line &line = data_line(block, 0);
      if (block.has("shift") && copy == 1)
        return read_motion(block);
      if (block.has("shift"))
        {
          if (norm(read_motion(block)({}) -
                   read_rotation(block.data.back())({})) > 0)
            block.unsupported("MULTIPLE and a translation");
          return read_rotation(block.data.back(), static_cast<double>(copy));
        }
      if (block.has("pole"))
        {
          const Vec3 pole = line.integer(0, 0) != 0 ?
                              position_of(model, line, line.integer(0)) :
                              line.point(1);
          return [=](const Vec3 &p) { return 2 * p - pole; };
        }
      const std::string mirror = block.choice("reflect");
      const Vec3        a      = line.point(0);
      if (mirror == "point")
        return [=](const Vec3 &p) { return 2 * a - p; };
      if (mirror == "line")
        return rotation(a, unit(line, line.point(3) - a), 180);
      if (mirror != "mirror")
        block.unsupported(
          "none of SHIFT, POLE and REFLECT=LINE, MIRROR or POINT");
      const Vec3 normal =
        frame_through(line, a, line.point(3), data_line(block, 1).point(0))
          .axes[2];
      return [=](const Vec3 &p) { return p - 2 * dot(p - a, normal) * normal; };
    }

    /** The map from local coordinates of *Nmap, rectangular or cylindrical. */
    Map
    read_local_map(const Block &block, const bool is_cylindrical)
    {
      const Line &line = data_line(block, 0);
      Frame       frame{line.point(0)};
      if (is_cylindrical || block.data.size() > 1 || line.fields.size() > 3)
        {
          if (line.fields.size() <= 3 || block.data.size() > 3)
            block.unsupported("these data lines");
          frame = frame_through(line, line.point(0), line.point(3),
                                data_line(block, 1).point(0));
        }
      // The second point of a cylindrical system is on its z axis, and the
      // third at the angle zero.
      if (is_cylindrical)
        std::rotate(frame.axes.begin(), frame.axes.begin() + 1,
                    frame.axes.end());
      const auto factor = [&](const std::size_t i) {
        return block.data.size() == 3 && block.data[2].real(i) != 0 ?
                 block.data[2].real(i) :
                 1;
      };
      const Vec3 scale{factor(0), factor(1), factor(2)};
      return [=](const Vec3 &p) {
        const Vec3 local{scale.x * p.x, scale.y * p.y, scale.z * p.z};
        return frame(is_cylindrical ? from_cylindrical(local) : local);
      };
    }
  } // namespace

  Frame
  read_motion(const Block &block)
  {
    if (block.data.empty())
      return {};
    // A blank line for the shift is no line here.
    const bool has_shift = block.data[0].fields.size() <= 3;
    if (block.data.size() > (has_shift ? 2U : 1U))
      block.unsupported("these data lines");
    Frame frame  = read_rotation(block.data.back());
    frame.origin = frame(has_shift ? block.data[0].point(0) : Vec3());
    return frame;
  }

  void
  read_node(Model &model, Block &block)
  {
    block.allow("nset|system");
    for (const Line &line : block.data)
      if (!line.fields.empty())
        {
          // Three more fields give a normal. Decimal commas make five.
          if (line.fields.size() > 7 ||
              (line.fields.size() == 5 &&
               join(line.fields, "").find('.') == std::string::npos))
            line.error("A node has a number and up to three coordinates. Write "
                       "them with a decimal point.");
          define(model, line, line.integer(0),
                 to_global(model, block, line.point(1)));
          add_to_set(model, block, line.integer(0));
        }
  }

  void
  read_system(Model &model, Block &block)
  {
    block.allow("");
    model.system.reset();
    if (block.data.empty() || block.data[0].fields.empty())
      return;
    const Line &line = block.data[0];
    const Vec3  a    = line.point(0);
    const Vec3  b    = line.point(3);
    if (block.data.size() > 1 && !block.data[1].fields.empty())
      model.system = frame_through(line, a, b, block.data[1].point(0));
    else if (line.fields.size() > 3)
      model.system = frame_through(line, a, {b.x, b.y, a.z},
                                   a + cross(Vec3{0, 0, 1}, b - a));
    else
      model.system = Frame{a};
  }

  void
  read_ngen(Model &model, Block &block)
  {
    block.allow("line|nset|system");
    for (const Line &line : block.data)
      {
        const long long first = line.integer(0);
        const long long span  = line.integer(1) - first;
        const long long step  = line.integer(2, 0) == 0 ? 1 : line.integer(2);
        if (span % step != 0 || span / step < 1)
          line.error("Steps of ", step, " do not lead from node ", first,
                     " to node ", first + span, " in *Ngen. Correct the step.");
        const long long n     = span / step;
        const auto      curve = read_curve(model, block, line);
        model.spend(line, static_cast<double>(n));
        for (long long i = 0; i <= n; ++i)
          {
            if (i > 0 && i < n)
              define(model, line, first + i * step,
                     curve(static_cast<double>(i) / static_cast<double>(n)));
            add_to_set(model, block, first + i * step);
          }
      }
  }

  void
  read_nfill(Model &model, Block &block)
  {
    block.allow("nset|bias|twostep");
    for (const Line &line : block.data)
      {
        const auto from   = model.own_members(line, Kind::node, line.text(0));
        const auto to     = model.own_members(line, Kind::node, line.text(1));
        const long long n = line.integer(2);
        const long long step = line.integer(3, 0) == 0 ? 1 : line.integer(3);
        if (n < 1)
          line.error("*Nfill needs at least one interval. Correct the count.");
        model.spend(line, static_cast<double>(n) *
                            static_cast<double>(from.size() + 1));
        const std::vector<double> steps = graded_steps(block, n);
        for (std::size_t k = 0; k < std::min(from.size(), to.size()); ++k)
          {
            const Vec3 a = position_of(model, line, from[k]);
            const Vec3 b = position_of(model, line, to[k]);
            for (long long i = 1; i < n; ++i)
              define(model, line, from[k] + i * step, a + steps[i] * (b - a));
            for (long long i = 0; i <= n; ++i)
              add_to_set(model, block, i < n ? from[k] + i * step : to[k]);
          }
      }
  }

  void
  read_ncopy(Model &model, Block &block)
  {
    block.allow("changenumber|oldset|newset|shift|multiple|reflect|pole");
    if (model.system)
      block.unsupported("a *System in effect");
    const long long change = block.as_line("changenumber").integer(0);
    const long long n_copies =
      block.has("multiple") ? block.as_line("multiple").integer(0) : 1;
    if (n_copies < 1 || (n_copies > 1 && !block.has("shift")))
      block.unsupported("this MULTIPLE");
    std::vector<std::pair<long long, Vec3>> old;
    for (const long long node :
         model.own_members(block, Kind::node, block.required("oldset")))
      old.emplace_back(node, position_of(model, block, node));
    model.spend(block, static_cast<double>(n_copies) *
                         static_cast<double>(old.size() + 1));
    for (long long copy = 1; copy <= n_copies; ++copy)
      {
        const Map map = read_copy_map(model, block, copy);
        for (const auto &[node, p] : old)
          {
            define(model, block, node + copy * change, map(p));
            add_to_set(model, block, node + copy * change, "newset");
          }
      }
    // The copy of an unsorted set is unsorted too.
    if (!block.value("newset").empty() &&
        !std::is_sorted(old.begin(), old.end(),
                        [](const auto &a, const auto &b) {
                          return a.first < b.first;
                        }))
      model.set(Kind::node, block.value("newset")).is_sorted = false;
  }

  void
  read_nmap(Model &model, Block &block)
  {
    block.allow("nset|type|definition");
    if (model.system)
      block.unsupported("a *System in effect");
    if (block.has("definition") && block.choice("definition") != "coordinates")
      block.unsupported("DEFINITION=" + block.value("definition"));
    const std::string type = block.choice("type");
    if (type != "rectangular" && type != "cylindrical")
      block.unsupported("TYPE=" + block.value("type"));
    const Map map = read_local_map(block, type == "cylindrical");
    for (const long long node :
         model.own_members(block, Kind::node, block.required("nset")))
      if (const auto found = model.body().nodes.find(node);
          found != model.body().nodes.end())
        found->second = map(found->second);
  }
} // namespace CornerMG::internal::Abaqus
