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

# Sets `result` to whether a file includes deal.II, itself or through our headers.
function(cornermg_uses_deal_ii file result)
  get_property(is_known GLOBAL PROPERTY cornermg_uses_${file} SET)
  if(NOT is_known)
    set_property(GLOBAL PROPERTY cornermg_uses_${file} FALSE)
    get_filename_component(folder ${file} DIRECTORY)
    file(STRINGS ${file} lines REGEX "^#include")
    foreach(line ${lines})
      string(REGEX REPLACE "^#include .([^>\"]+).*" "\\1" name "${line}")
      string(REGEX MATCH "^deal\\.II/" uses ${name})
      foreach(root ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/source ${folder})
        if(NOT uses AND EXISTS ${root}/${name} AND NOT IS_DIRECTORY ${root}/${name})
          cornermg_uses_deal_ii(${root}/${name} uses)
        endif()
      endforeach()
      if(uses)
        set_property(GLOBAL PROPERTY cornermg_uses_${file} TRUE)
        break()
      endif()
    endforeach()
  endif()
  get_property(uses GLOBAL PROPERTY cornermg_uses_${file})
  set(${result} ${uses} PARENT_SCOPE)
endfunction()
