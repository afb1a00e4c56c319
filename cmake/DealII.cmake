# Finds deal.II, and defines CornerMG::dealii_release and CornerMG::dealii_debug for
# those of its two flavors that it has. deal.II 9.4 has no target that carries its
# headers, and its set-up macro adds -g and -funroll-all-loops, which make compiling a
# third slower.
set(cornermg_oldest_deal_ii 9.4)
set(cornermg_newest_deal_ii 9.8)

if(NOT deal.II_FOUND)
  if(NOT DEAL_II_DIR)
    set(DEAL_II_DIR $ENV{DEAL_II_DIR})
  endif()
  if(DEAL_II_DIR)
    # Neither an earlier search nor the system's deal.II may stand in for the one named.
    unset(deal.II_DIR CACHE)
    find_package(deal.II ${cornermg_oldest_deal_ii} QUIET PATHS ${DEAL_II_DIR} NO_DEFAULT_PATH)
    if(NOT deal.II_FOUND)
      message(FATAL_ERROR "DEAL_II_DIR is ${DEAL_II_DIR}, which holds no deal.II "
        "${cornermg_oldest_deal_ii} or later. Set it to the folder that deal.II was installed to.")
    endif()
  else()
    find_package(deal.II ${cornermg_oldest_deal_ii} QUIET HINTS ${CORNERMG_DEAL_II_PATH})
    if(NOT deal.II_FOUND)
      message(FATAL_ERROR "deal.II ${cornermg_oldest_deal_ii} or later was not found. "
        "Install libdeal.ii-dev or set DEAL_II_DIR.")
    endif()
  endif()
endif()

if(DEAL_II_VERSION VERSION_LESS cornermg_oldest_deal_ii)
  message(FATAL_ERROR
    "CornerMG needs deal.II ${cornermg_oldest_deal_ii} or later, not ${DEAL_II_VERSION}.")
elseif(${DEAL_II_VERSION_MAJOR}.${DEAL_II_VERSION_MINOR} VERSION_GREATER cornermg_newest_deal_ii)
  message(WARNING "CornerMG is tested with deal.II ${cornermg_oldest_deal_ii} to "
    "${cornermg_newest_deal_ii}, and this is ${DEAL_II_VERSION}. Run CornerMG's tests "
    "before you trust its results.")
endif()
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "CornerMG needs a deal.II built with DEAL_II_WITH_${feature}=ON, "
      "and the one in ${DEAL_II_PATH} is not. Set DEAL_II_DIR to one that is.")
  endif()
endforeach()

if(NOT DEAL_II_TARGET_CONFIG_INCLUDED)
  include(${DEAL_II_TARGET_CONFIG})
  set(DEAL_II_TARGET_CONFIG_INCLUDED TRUE)
endif()

function(cornermg_import_deal_ii flavor)
  string(TOUPPER ${flavor} upper)
  set(target CornerMG::dealii_${flavor})
  if(TARGET ${target} OR NOT upper IN_LIST DEAL_II_BUILD_TYPES)
    return()
  endif()
  add_library(${target} INTERFACE IMPORTED GLOBAL)
  target_include_directories(${target} INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(${target} INTERFACE
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${upper}})
  target_link_libraries(${target} INTERFACE ${DEAL_II_TARGET_${upper}})

  # deal.II's headers insist on the instruction set and the language of its own build.
  separate_arguments(flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${upper}}")
  list(FILTER flags INCLUDE REGEX "^-(m|D|std=[a-z]+\\+\\+2|stdlib=|fopenmp$)")
  target_compile_options(${target} INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
endfunction()

cornermg_import_deal_ii(release)
cornermg_import_deal_ii(debug)
