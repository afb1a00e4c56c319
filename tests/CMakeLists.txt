find_package(GTest REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cc)
add_executable(cornermg_tests base/main.cc ${sources})
target_include_directories(cornermg_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/source)
target_compile_definitions(cornermg_tests PRIVATE
  CORNERMG_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  CORNERMG_BINARY_DIR="${PROJECT_BINARY_DIR}")
target_compile_options(cornermg_tests PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
target_link_libraries(cornermg_tests PRIVATE CornerMG::cornermg GTest::gmock hwy::hwy nlohmann_json::nlohmann_json ${GMSH_LIBRARY})
cornermg_precompile_headers(cornermg_tests ${sources})
