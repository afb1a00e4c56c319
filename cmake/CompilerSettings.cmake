find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # These settings let the cache serve precompiled headers, and other checkouts.
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env
    CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1
    CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime
    ${CCACHE_PROGRAM})
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
# A project that fetches CornerMG may set no build type, and still wants it optimized.
add_compile_options(-Wall -Wextra -Wpedantic -fno-semantic-interposition $<$<CONFIG:>:-O2>
  $<$<BOOL:${CORNERMG_WARNINGS_AS_ERRORS}>:-Werror>)
add_link_options(LINKER:--as-needed)

# The gold linker takes a quarter of the time on deal.II's hundreds of libraries.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=gold CORNERMG_HAVE_GOLD)
if(CORNERMG_HAVE_GOLD)
  add_link_options(-fuse-ld=gold)
endif()

# Gives deal.II's precompiled headers to those files of a target that use its mesh classes.
function(cornermg_precompile_headers target)
  target_precompile_headers(${target} PRIVATE ${PROJECT_SOURCE_DIR}/cmake/precompiled.h)
  foreach(file ${ARGN})
    file(STRINGS ${file} heavy LIMIT_COUNT 1
      REGEX "#include <deal.II/(dofs|fe|grid|multigrid|numerics|distributed)/")
    if(NOT heavy)
      set_source_files_properties(${file} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
    endif()
  endforeach()
endfunction()
