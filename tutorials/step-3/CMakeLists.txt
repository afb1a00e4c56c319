cmake_minimum_required(VERSION 3.22)
project(step-3 LANGUAGES CXX)

if(NOT TARGET CornerMG::cornermg)
  find_package(CornerMG REQUIRED)
endif()

add_executable(step-3 step-3.cc)
target_link_libraries(step-3 PRIVATE CornerMG::cornermg)
