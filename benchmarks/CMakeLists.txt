find_path(HYPRE_INCLUDE_DIR HYPRE.h PATH_SUFFIXES hypre REQUIRED)
find_library(HYPRE_LIBRARY HYPRE REQUIRED)
find_library(MUMPS_LIBRARY dmumps REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(benchmark ${sources})
target_include_directories(benchmark PRIVATE ${PROJECT_SOURCE_DIR}/source)
target_include_directories(benchmark SYSTEM PRIVATE ${HYPRE_INCLUDE_DIR} ${CHOLMOD_INCLUDE_DIR})
target_link_libraries(benchmark PRIVATE CornerMG::cornermg ${HYPRE_LIBRARY} ${MUMPS_LIBRARY}
  ${CHOLMOD_LIBRARY} ${GMSH_LIBRARY})
