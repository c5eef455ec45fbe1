find_package(nlohmann_json 3.11 REQUIRED)

set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

# A static library of the checker. Headers are included by their path below checker/.
function(rask_library name)
  add_library(${name} STATIC ${ARGN})
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR}/checker)
  target_link_libraries(${name} PUBLIC rask_llvm_headers nlohmann_json::nlohmann_json)
endfunction()

# Reading Clang's headers is most of the cost of compiling a file.
function(rask_precompile target)
  target_precompile_headers(${target} PRIVATE ${ARGN})
  # A package upgrade can change a header's time without making it newer than the precompiled one.
  target_compile_options(${target} PRIVATE "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
endfunction()

add_subdirectory(support)
add_subdirectory(report)
include(Engine.cmake)

add_subdirectory(hosts/common)
add_subdirectory(hosts/cli)
add_subdirectory(hosts/module)
add_subdirectory(hosts/analyzer)
add_subdirectory(hosts/plugin)
add_subdirectory(hosts/tidy)
if(RASK_BUILD_CLANGD)
  add_subdirectory(hosts/clangd)
endif()
