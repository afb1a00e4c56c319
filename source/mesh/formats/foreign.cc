#include <cornermg/base/text.h>

#include "readers.h"
#include "scanner.h"

namespace CornerMG::internal
{
  namespace
  {
    /** A format that has no reader here. */
    struct Foreign
    {
      const char *what;

      /** With bars between them. */
      const char *extensions;

      /** Whether the content is of this format. */
      bool matches;

      std::string fix;
    };

    /**
     * Whether one of @p lines begins with one of the words between bars, and
     * goes on with one of the characters in @p next.
     */
    bool
    has_line(const std::vector<std::string> &lines,
             const char *const               words,
             const std::string_view          next)
    {
      for (const std::string &word : split(words, '|'))
        for (const std::string &line : lines)
          if (begins_with(line, word) &&
              (line.size() == word.size() ||
               next.find(line[word.size()]) != std::string_view::npos))
            return true;
      return false;
    }

    /** FreeFEM's .msh begins with three counts, and then x, y and a label. */
    bool
    is_freefem(const std::string &start)
    {
      Scanner    in(start);
      const auto counts = in.fields();
      return counts.size() == 3 &&
             std::all_of(counts.begin(), counts.end(), to_integer) &&
             !in.at_end() && in.fields().size() == 3;
    }

    std::vector<Foreign>
    foreign_formats(const MeshFile &file, const std::string &start)
    {
      const std::vector<std::string> lines = split(start, '\n');
      const auto                     line  = [&](const std::size_t i) {
        return i < lines.size() ? lines[i] : "";
      };
      const auto has = [&](const char *const text) {
        return start.find(text) != std::string::npos;
      };
      const auto begins = [&](const char *const bytes) {
        return begins_with(file.bytes, bytes);
      };
      const auto hdf5_with = [&](const char *const text) {
        return begins("\x89HDF") &&
               file.bytes.find(text) != std::string_view::npos;
      };

      const std::string name =
        file.path.empty() ? "FILE" : file.path.filename().string();
      const std::string gmsh =
        "Convert it with 'gmsh " + name + " -save -o mesh.msh'.";
      const std::string meshio =
        "Convert it with 'meshio convert " + name + " mesh.vtu'.";
      const std::string by_condition =
        " Name the sides that this loses with Boundary/Parts.";
      return {
        {"a Gmsh geometry (.geo), not a mesh", ".geo|.geo_unrolled",
         has_line(lines, "point|setfactory|rectangle|disk|plane surface",
                  " (") &&
           has(";"),
         "Mesh it with 'gmsh -2 " + name + "', and name the .msh file."},
        {"an I-DEAS universal file (UNV)", ".unv",
         line(0) == "-1" && to_integer(line(1)), gmsh},
        {"a MED file", ".med|.rmed|.mmed", hdf5_with("ENS_MAA"), gmsh},
        {"an Exodus file", ".e|.exo|.ex2|.exii|.g|.gen",
         begins("CDF\x01") || begins("CDF\x02") || begins("CDF\x05") ||
           hdf5_with("num_el_blk"),
         meshio + by_condition},
        {"an XDMF file", ".xdmf|.xmf", has("<xdmf"), meshio + by_condition},
        {"a Nastran bulk data file", ".bdf|.nas|.fem",
         has_line(lines, "begin bulk|grid|ctria3|cquad4", " ,*\t"),
         gmsh + " Gmsh knows it by the extension .bdf."},
        {"a FreeFEM mesh", "", is_freefem(start),
         "Save it from FreeFEM in Medit's format, with savemesh(Th, "
         "\"mesh.mesh\")."},
        {"a FreeFEM script, not a mesh", ".edp", false,
         "Save its mesh with savemesh(Th, \"mesh.mesh\")."},
        {"a DXF drawing, not a mesh", ".dxf",
         begins("AutoCAD Binary DXF") ||
           ((line(0) == "0" || line(0) == "999") &&
            has_line(lines, "section", "")),
         "Give its vertices in Mesh/Polygon, or convert it to a face in STEP "
         "with a CAD program and mesh that with 'gmsh -2'."},
        {"a CAD model, not a mesh", ".step|.stp|.iges|.igs|.brep",
         begins("ISO-10303") || has("cascade topology"),
         "Mesh it with 'gmsh -2 " + name + "', and name the .msh file."},
        {"a surface in STL, PLY, OFF or OBJ", ".stl|.ply|.off|.obj",
         has("facet normal") || line(0) == "ply" || line(0) == "off",
         meshio + by_condition},
        {"a DOLFIN XML mesh", "", has("<dolfin"), meshio + by_condition},
        {"an SU2 mesh", ".su2", has("ndime="), meshio},
        {"a Netgen mesh", ".vol", line(0) == "mesh3d", meshio},
        {"an Ansys Fluent mesh", ".cas", start[0] == '(' && has("(10"),
         "Export it for Abaqus instead."},
        {"an LS-DYNA keyword file", ".k|.key|.dyn", has("*keyword"),
         "Export it for Abaqus instead."},
        {"a COMSOL mesh", ".mphtxt|.mphbin", has("created by comsol"),
         "Export it for Nastran, and convert that with Gmsh."},
        {"an HDF5 file", ".h5|.cgns", begins("\x89HDF"),
         "Convert it, or the XDMF file that describes it, with 'meshio "
         "convert FILE mesh.vtu'."},
        {"a compressed archive", ".gz|.zip|.xz|.bz2",
         begins("\x1F\x8B") || begins("PK\x03\x04") || begins("BZh"),
         "Unpack it, and name the mesh in it."}};
    }
  } // namespace

  void
  refuse_foreign_format(const MeshFile &file, const std::string &start)
  {
    const std::vector<Foreign> formats = foreign_formats(file, start);
    for (const Foreign &format : formats)
      require(!format.matches, "This is ", format.what, ". ", format.fix);
    for (const Foreign &format : formats)
      for (const std::string &extension : split(format.extensions, '|'))
        require(extension != lower_case(file.path.extension().string()),
                "By its name this is ", format.what, ". ", format.fix);
    fail("This is not a mesh in a known format: Gmsh, VTK, Abaqus, UCD, Medit, "
         "MFEM, or Triangle's .node and .ele. Gmsh and meshio convert most "
         "others to one of these.");
  }
} // namespace CornerMG::internal
