cmake_minimum_required(VERSION 3.22)

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
deal_ii_initialize_cached_variables()
project(step-1 LANGUAGES CXX)
find_package(CornerMG REQUIRED)

add_executable(step-1 step-1.cc)
deal_ii_setup_target(step-1)
target_link_libraries(step-1 CornerMG::cornermg)

add_executable(step-1-stock EXCLUDE_FROM_ALL step-1-stock.cc)
deal_ii_setup_target(step-1-stock)
