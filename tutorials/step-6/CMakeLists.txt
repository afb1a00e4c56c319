cmake_minimum_required(VERSION 3.22)
project(step-6 LANGUAGES CXX)

if(NOT TARGET CornerMG::cornermg)
  find_package(CornerMG REQUIRED)
endif()

add_executable(step-6 step-6.cc)
target_link_libraries(step-6 PRIVATE CornerMG::cornermg)
