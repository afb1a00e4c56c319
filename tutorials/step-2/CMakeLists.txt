cmake_minimum_required(VERSION 3.22)
project(step-2 LANGUAGES CXX)

if(NOT TARGET CornerMG::cornermg)
  find_package(CornerMG REQUIRED)
endif()

add_executable(step-2 step-2.cc)
target_link_libraries(step-2 PRIVATE CornerMG::cornermg)
