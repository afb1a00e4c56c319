find_package(GTest REQUIRED)
find_program(MPIRUN mpirun REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cc)
add_executable(cornermg_tests base/main.cc ${sources})
target_include_directories(cornermg_tests PRIVATE
  ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/source)
target_compile_definitions(cornermg_tests PRIVATE
  CORNERMG_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  CORNERMG_BINARY_DIR="${PROJECT_BINARY_DIR}")
target_compile_options(cornermg_tests PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
target_link_libraries(cornermg_tests PRIVATE
  CornerMG::cornermg GTest::gmock hwy::hwy nlohmann_json::nlohmann_json ${GMSH_LIBRARY})
cornermg_precompile_headers(cornermg_tests ${sources})

# One CTest test for the GoogleTest tests that match a filter: starting MPI for each
# of them would take longer than most of them do.
function(cornermg_test name filter)
  cmake_parse_arguments(PARSE_ARGV 2 test "" "RANKS;LABEL" ENVIRONMENT)
  if(test_RANKS)
    set(launcher ${MPIRUN} --oversubscribe -np ${test_RANKS})
  endif()
  add_test(NAME ${name} COMMAND ${launcher} $<TARGET_FILE:cornermg_tests> --gtest_filter=${filter})
  set_tests_properties(${name} PROPERTIES LABELS ${test_LABEL} TIMEOUT 3600)
  if(test_RANKS)
    set_tests_properties(${name} PROPERTIES PROCESSORS ${test_RANKS})
  endif()
  set_property(TEST ${name} PROPERTY ENVIRONMENT ${test_ENVIRONMENT}
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1
    OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1 OPENBLAS_NUM_THREADS=1)
endfunction()

foreach(file ${sources})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(STRINGS ${file} suites REGEX "^ *TEST\\(")
  list(TRANSFORM suites REPLACE "^ *TEST\\(([A-Za-z0-9]+),.*" "\\1")
  list(APPEND all_suites ${suites})
endforeach()
list(REMOVE_DUPLICATES all_suites)

foreach(suite ${all_suites})
  if(suite STREQUAL "Parallel")
    foreach(ranks 1 2 3 4 7)
      cornermg_test(Parallel.${ranks} "Parallel.*" RANKS ${ranks} LABEL quick)
    endforeach()
  else()
    cornermg_test(${suite} "${suite}.*" LABEL quick)
  endif()
  if(suite MATCHES "^(Paper|Plates)")
    cornermg_test(${suite}.AllLevels "${suite}.*" LABEL long ENVIRONMENT CORNERMG_ALL_LEVELS=1)
  endif()
endforeach()

# The fuzzer needs Clang, and its own instrumented copy of the parsers. Other
# compilers only check that it compiles.
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  set(source ${PROJECT_SOURCE_DIR}/source)
  file(GLOB parsers ${source}/mesh/*.cc ${source}/corners/*.cc ${source}/base/formula*.cc)
  add_executable(fuzz_parsers EXCLUDE_FROM_ALL app/fuzz_parsers.cc ${parsers}
    ${source}/base/files.cc ${source}/base/memory.cc ${source}/base/text.cc
    ${source}/app/parameter_file.cc)
  set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
  target_compile_options(fuzz_parsers PRIVATE -O1 -g1 ${sanitizers})
  target_link_options(fuzz_parsers PRIVATE -fuse-ld=bfd ${sanitizers})
else()
  add_library(fuzz_parsers OBJECT app/fuzz_parsers.cc)
endif()
target_include_directories(fuzz_parsers PRIVATE
  ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/source)
target_link_libraries(fuzz_parsers PRIVATE CornerMG::dealii nlohmann_json::nlohmann_json ${GMSH_LIBRARY})
