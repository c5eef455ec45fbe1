cmake_minimum_required(VERSION 3.21)
project(rask-linear VERSION 0.1.0 LANGUAGES CXX)

option(RASK_BUILD_CHECKER "Build the checker (needs LLVM and Clang)" ${PROJECT_IS_TOP_LEVEL})
option(RASK_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(RASK_WERROR "Treat compiler warnings as errors" OFF)

add_library(rask_headers INTERFACE)
add_library(rask::headers ALIAS rask_headers)
target_include_directories(rask_headers INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(rask_headers INTERFACE cxx_std_17)

if(RASK_BUILD_CHECKER OR RASK_BUILD_TESTS)
  include(cmake/BuildSettings.cmake)
endif()
if(RASK_BUILD_CHECKER)
  include(cmake/Llvm.cmake)
  add_subdirectory(checker)
endif()
