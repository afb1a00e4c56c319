cmake_minimum_required(VERSION 3.22)

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
deal_ii_initialize_cached_variables()
project(step-11 LANGUAGES CXX)
find_package(CornerMG REQUIRED)

add_executable(step-11 step-11.cc)
deal_ii_setup_target(step-11)
target_link_libraries(step-11 CornerMG::cornermg)
