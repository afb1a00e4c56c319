# Defines CornerMG::dealii, the deal.II library of the flavor CORNERMG_DEAL_II_FLAVOR
# (DEBUG or RELEASE). deal.II 9.4 has no target that carries its headers, and its
# set-up macro adds -g and -funroll-all-loops, which make compiling a third slower.
find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "deal.II 9.4 was not found. Install libdeal.ii-dev or set DEAL_II_DIR.")
endif()
foreach(feature MPI P4EST TBB TRILINOS ZLIB)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "CornerMG needs a deal.II built with DEAL_II_WITH_${feature}=ON.")
  endif()
endforeach()

if(NOT TARGET CornerMG::dealii)
  include(${DEAL_II_TARGET_CONFIG})
  add_library(CornerMG::dealii INTERFACE IMPORTED GLOBAL)
  target_include_directories(CornerMG::dealii INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(CornerMG::dealii INTERFACE
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${CORNERMG_DEAL_II_FLAVOR}})
  target_link_libraries(CornerMG::dealii INTERFACE ${DEAL_II_TARGET_${CORNERMG_DEAL_II_FLAVOR}})
endif()
