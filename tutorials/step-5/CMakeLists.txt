cmake_minimum_required(VERSION 3.22)
project(step-5 LANGUAGES CXX)

if(NOT TARGET CornerMG::cornermg)
  find_package(CornerMG REQUIRED)
endif()

add_executable(step-5 step-5.cc)
target_link_libraries(step-5 PRIVATE CornerMG::cornermg)
