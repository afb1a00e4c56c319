#ifndef cornermg_mesh_formats_abaqus_model_h
#define cornermg_mesh_formats_abaqus_model_h

#include <set>

#include "abaqus_syntax.h"

/* An Abaqus model as its keywords build it up. */
namespace CornerMG::internal::Abaqus
{
  /** A rigid motion: the images of the origin and of the three axes. */
  struct Frame
  {
    Vec3                origin;
    std::array<Vec3, 3> axes = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

    Vec3
    operator()(const Vec3 &p) const
    {
      return origin + p.x * axes[0] + p.y * axes[1] + p.z * axes[2];
    }
  };

  /**
   * A node or an element: the index of its body in Model::bodies, and its
   * number there. Within a body, 0 stands for that body itself.
   */
  using Item = std::pair<std::size_t, long long>;

  enum class Kind
  {
    node,
    element
  };

  struct Set
  {
    /** As it was first written. */
    std::string name;

    std::vector<Item> items;
    bool              is_sorted = true;
  };

  struct Element
  {
    enum class Shape
    {
      /** A mass, spring or connector. Its nodes are not kept. */
      discrete,
      line,
      solid,
      shell
    } shape = Shape::discrete;

    /** The corners come first, except that a line has them at its ends. */
    std::vector<Item> nodes;

    /** Whether *Elcopy reordered the nodes, and so renumbered the faces. */
    bool is_reflected = false;

    bool
    is_cell() const
    {
      return shape == Shape::solid || shape == Shape::shell;
    }

    std::size_t
    n_corners() const
    {
      return !is_cell() ? 2 : nodes.size() == 3 || nodes.size() == 6 ? 3 : 4;
    }
  };

  /** A part, an instance, or what lies outside of them all. */
  struct Body
  {
    std::string                  name;
    std::map<long long, Vec3>    nodes;
    std::map<long long, Element> elements;

    /** For each Kind, the sets by their names in lower case. */
    std::array<std::map<std::string, Set>, 2> sets;

    /** They are read at the end, since their sets may be defined later. */
    std::vector<const Block *> surfaces;
  };

  class Model
  {
  public:
    /** The top level, and then the instances. */
    std::vector<Body> bodies = std::vector<Body>(1);

    /**
     * The body that keywords add to. A part is the last one while it is read.
     */
    std::size_t current = 0;

    /** The coordinates in which nodes are given, if *System has set any. */
    std::optional<Frame> system;

    /** The keywords that tie surfaces or nodes to each other. */
    std::vector<std::pair<std::size_t, const Block *>> constraints;

    std::set<std::string> notices;

    /** How many more nodes, elements and members of sets may be made. */
    std::size_t budget = 0;

    Body &
    body()
    {
      return bodies[current];
    }

    /** Take from the #budget, so that a few lines cannot exhaust the memory. */
    void
    spend(const Line &line, double n_items);

    /** The set of that name in the current body, which is made if it is new. */
    Set &
    set(Kind kind, const std::string &name);

    /** The index of the instance of that name, or 0. */
    std::size_t
    find_instance(const std::string &name) const;

    /**
     * What @p word stands for in a body: a number or a set, at the top level
     * perhaps after the name of an instance and a dot.
     */
    std::optional<std::vector<Item>>
    find(std::size_t scope, Kind kind, const std::string &word) const;

    /** Like find(), but a word that is not defined is refused. */
    std::vector<Item>
    members(const Line        &line,
            std::size_t        scope,
            Kind               kind,
            const std::string &word);

    /**
     * The members of a set of the current body, as numbers within that body.
     */
    std::vector<long long>
    own_members(const Line &line, Kind kind, const std::string &word);

    /** The element, or nullptr. */
    const Element *
    element(Item item) const;
  };

  /** A shift on the first data line, and a rotation after it on the second. */
  Frame
  read_motion(const Block &block);

  /** Each of these reads the keyword of its name into the current body. */
  ///@{
  void
  read_node(Model &model, Block &block);

  void
  read_system(Model &model, Block &block);

  void
  read_ngen(Model &model, Block &block);

  void
  read_nfill(Model &model, Block &block);

  void
  read_ncopy(Model &model, Block &block);

  void
  read_nmap(Model &model, Block &block);

  void
  read_element(Model &model, Block &block);

  void
  read_elgen(Model &model, Block &block);

  void
  read_elcopy(Model &model, Block &block);

  /** *Nset or *Elset. */
  void
  read_set(Model &model, Block &block);
  ///@}

  /** The cells of all instances, with the sets and surfaces as their groups. */
  MeshDescription
  describe(Model &model, const MeshFileOptions &options);
} // namespace CornerMG::internal::Abaqus

#endif
