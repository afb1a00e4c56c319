file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")

set(libraries hwy::hwy nlohmann_json::nlohmann_json ZLIB::ZLIB)
set(folders "")
if(has_cgal)
  list(FILTER sources EXCLUDE REGEX "/without_cgal\\.cc$")
  list(APPEND libraries ${MPFR_LIBRARY} ${GMP_LIBRARY})
  list(APPEND folders ${CGAL_INCLUDE_DIR})
else()
  list(FILTER sources EXCLUDE REGEX "/polygon[a-z_]*\\.cc$")
endif()
if(has_arpack)
  list(FILTER sources EXCLUDE REGEX "/without_arpack\\.cc$")
  list(APPEND libraries ${PARPACK_LIBRARY} ${ARPACK_LIBRARY})
  set_property(SOURCE spectrum/arpack.cc PROPERTY COMPILE_OPTIONS -isystem${ARPACK_INCLUDE_DIR})
else()
  list(FILTER sources EXCLUDE REGEX "/arpack\\.cc$")
endif()
if(has_cholmod)
  list(FILTER sources EXCLUDE REGEX "/factorization_umfpack\\.cc$")
  list(APPEND libraries ${CHOLMOD_LIBRARY} ${CMAKE_DL_LIBS})
  list(APPEND folders ${CHOLMOD_INCLUDE_DIR})
else()
  list(FILTER sources EXCLUDE REGEX "/factorization_cholmod\\.cc$")
endif()

# Most files include no deal.II header. They are compiled once, for both flavors.
foreach(file ${sources})
  cornermg_uses_deal_ii(${file} uses)
  if(uses)
    list(APPEND deal_ii_sources ${file})
  else()
    list(APPEND plain_sources ${file})
  endif()
endforeach()

# Should such a file come to include deal.II, it meets this header first.
set(guard ${CMAKE_CURRENT_BINARY_DIR}/guard)
file(CONFIGURE OUTPUT ${guard}/deal.II/base/config.h
  CONTENT "#error \"This file has come to use deal.II. Run CMake again.\"\n")

add_library(cornermg_plain OBJECT ${plain_sources})
target_include_directories(cornermg_plain PRIVATE
  ${guard} ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
# Boost and MPI are those of deal.II.
target_include_directories(cornermg_plain SYSTEM PRIVATE ${folders}
  $<TARGET_PROPERTY:CornerMG::dealii_${CORNERMG_FLAVOR},INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(cornermg_plain PRIVATE $<$<NOT:$<CONFIG:Debug>>:NDEBUG>)
target_link_libraries(cornermg_plain PRIVATE ${libraries})

foreach(flavor ${CORNERMG_FLAVORS})
  set(target cornermg_${flavor})
  add_library(${target} SHARED ${deal_ii_sources} $<TARGET_OBJECTS:cornermg_plain>)
  add_library(CornerMG::${target} ALIAS ${target})
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME cornermg$<$<STREQUAL:${flavor},debug>:.g>
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}
    INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include/compat>)
  target_link_libraries(${target} PUBLIC CornerMG::dealii_${flavor} PRIVATE ${libraries})
  cornermg_precompile_headers(${target} ${deal_ii_sources})
endforeach()

add_library(cornermg INTERFACE)
add_library(CornerMG::cornermg ALIAS cornermg)
target_link_libraries(cornermg INTERFACE cornermg_${CORNERMG_FLAVOR})

# Loops that the compiler is to vectorize. Without deal.II they are cheap enough to
# optimize in a debug build too.
foreach(file ${sources})
  file(STRINGS ${file} vectorized LIMIT_COUNT 1 REGEX "CORNERMG_VECTORIZED|foreach_target|#include \"lattice/(packs/|plates/split_parts|linear_levels)")
  if(vectorized)
    set_source_files_properties(${file} PROPERTIES COMPILE_OPTIONS
      "-fno-math-errno;-fno-trapping-math;-ffp-contract=fast;-O3;-Wno-psabi")
  endif()
endforeach()

# CGAL's exact predicates switch the rounding mode.
set_source_files_properties(mesh/polygon_delaunay.cc PROPERTIES COMPILE_OPTIONS -frounding-math)

set_property(SOURCE app/program.cc PROPERTY COMPILE_DEFINITIONS CORNERMG_VERSION="${PROJECT_VERSION}")

add_executable(cornermg_program app/main.cc)
add_executable(CornerMG::program ALIAS cornermg_program)
set_target_properties(cornermg_program PROPERTIES
  OUTPUT_NAME cornermg
  EXPORT_NAME program
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(cornermg_program PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(cornermg_program PRIVATE cornermg)
