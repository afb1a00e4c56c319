cmake_minimum_required(VERSION 3.22)
project(step-7 LANGUAGES CXX)

if(NOT TARGET CornerMG::cornermg)
  find_package(CornerMG REQUIRED)
endif()

add_executable(step-7 step-7.cc)
target_link_libraries(step-7 PRIVATE CornerMG::cornermg)
