find_program(MPIRUN mpirun REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cc)
add_executable(cornermg_tests base/main.cc ${sources})
target_include_directories(cornermg_tests PRIVATE
  ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/source)
target_compile_definitions(cornermg_tests PRIVATE
  CORNERMG_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  CORNERMG_BINARY_DIR="${PROJECT_BINARY_DIR}")
list(JOIN CORNERMG_FLAVORS " " flavors)
set_property(SOURCE app/installation_test.cc PROPERTY COMPILE_DEFINITIONS
  CORNERMG_FLAVORS="${flavors}"
  CORNERMG_DEAL_II_DIR="${DEAL_II_PATH}"
  CORNERMG_DEAL_II_CONFIG="${deal.II_CONFIG}"
  CORNERMG_DEAL_II_HAS_DEBUG=$<TARGET_EXISTS:CornerMG::dealii_debug>
  CORNERMG_DEAL_II_HAS_RELEASE=$<TARGET_EXISTS:CornerMG::dealii_release>)
target_compile_options(cornermg_tests PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
target_link_libraries(cornermg_tests PRIVATE
  CornerMG::cornermg GTest::gmock hwy::hwy nlohmann_json::nlohmann_json ${GMSH_LIBRARY})
cornermg_precompile_headers(cornermg_tests ${sources})

# GoogleTest lists its own tests, when CTest starts. Each runs in a process of its own,
# but for the suite Parallel, which has one launch of mpirun for each number of ranks.
include(GoogleTest)
set(parallel "Parallel.*:*/Parallel.*:Parallel/*")
set(discovery DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 300)
gtest_discover_tests(cornermg_tests ${discovery} TEST_FILTER "-${parallel}"
  PROPERTIES LABELS quick TIMEOUT 3600)
gtest_discover_tests(cornermg_tests ${discovery} TEST_FILTER
    "Paper*:Plates*:PluginOrders*:Estimates.AnAccuracy*:Estimates.*LowerTerms:HighDegree.Seeded*:Fracture.Seeded*:Elasticity.Graded*"
  TEST_SUFFIX .AllLevels
  PROPERTIES LABELS long TIMEOUT 3600 ENVIRONMENT CORNERMG_ALL_LEVELS=1)

foreach(ranks 1 2 3 4 7)
  # Launches that share a session directory remove it under each other's feet.
  set(session ${CMAKE_CURRENT_BINARY_DIR}/sessions/${ranks})
  file(MAKE_DIRECTORY ${session})
  add_test(NAME Parallel.${ranks}
    COMMAND ${MPIRUN} --allow-run-as-root --oversubscribe -np ${ranks}
      --mca orte_tmpdir_base ${session} --mca pml ob1 --mca btl self,vader
      $<TARGET_FILE:cornermg_tests> --gtest_filter=${parallel})
  set_tests_properties(Parallel.${ranks} PROPERTIES LABELS quick TIMEOUT 3600 PROCESSORS ${ranks})
endforeach()

# OpenBLAS reads this before main() starts, and the tests run side by side.
set(one_thread ${CMAKE_CURRENT_BINARY_DIR}/one_thread.cmake)
file(CONFIGURE OUTPUT ${one_thread} CONTENT "set(ENV{OPENBLAS_NUM_THREADS} 1)\n")
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${one_thread})

add_executable(without_packages mesh/without_cgal.cc spectrum/without_arpack.cc
  ${PROJECT_SOURCE_DIR}/source/mesh/without_cgal.cc ${PROJECT_SOURCE_DIR}/source/spectrum/without_arpack.cc)
target_include_directories(without_packages PRIVATE
  ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/source)
target_include_directories(without_packages SYSTEM PRIVATE
  $<TARGET_PROPERTY:CornerMG::dealii_${CORNERMG_FLAVOR},INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(without_packages PRIVATE OMPI_SKIP_MPICXX CORNERMG_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(without_packages PRIVATE GTest::gmock_main)
gtest_discover_tests(without_packages ${discovery} PROPERTIES LABELS quick)

add_executable(own_body base/main.cc models/own_body.cc)
target_include_directories(own_body PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/source)
target_compile_definitions(own_body PRIVATE
  CORNERMG_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  CORNERMG_BINARY_DIR="${PROJECT_BINARY_DIR}")
target_compile_options(own_body PRIVATE -O0)
target_link_libraries(own_body PRIVATE CornerMG::cornermg GTest::gmock)
gtest_discover_tests(own_body ${discovery} PROPERTIES LABELS quick)

# A test builds this program against the installed package. The target tells clang-tidy
# how to compile it.
add_library(released_program OBJECT EXCLUDE_FROM_ALL app/released/program/released.cc)
target_link_libraries(released_program PRIVATE CornerMG::cornermg)

# The fuzzer needs Clang, and its own instrumented copy of the parsers. Other
# compilers only check that it compiles.
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  set(source ${PROJECT_SOURCE_DIR}/source)
  file(GLOB_RECURSE parsers ${source}/mesh/*.cc ${source}/corners/*.cc ${source}/base/formula*.cc)
  list(FILTER parsers EXCLUDE REGEX "/(polygon[a-z_]*|without_cgal)\\.cc$")
  add_executable(fuzz_parsers EXCLUDE_FROM_ALL app/fuzz_parsers.cc ${parsers}
    ${source}/base/files.cc ${source}/base/memory.cc ${source}/base/quadrature.cc
    ${source}/base/text.cc ${source}/base/threads.cc
    ${source}/app/parameter_file.cc ${source}/app/statements.cc)
  set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
  target_compile_options(fuzz_parsers PRIVATE -O1 -g1 ${sanitizers})
  target_link_options(fuzz_parsers PRIVATE -fuse-ld=bfd ${sanitizers})
else()
  add_library(fuzz_parsers OBJECT app/fuzz_parsers.cc)
endif()
target_include_directories(fuzz_parsers PRIVATE
  ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/source)
target_link_libraries(fuzz_parsers PRIVATE CornerMG::dealii_${CORNERMG_FLAVOR} nlohmann_json::nlohmann_json)
