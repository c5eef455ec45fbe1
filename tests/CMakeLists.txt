find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)

if(RASK_BUILD_CHECKER)
  add_subdirectory(lit)
endif()

add_subdirectory(library)

# The suites that do not depend on the version of LLVM.
if(NOT RASK_TEST_CHECKER_ONLY)
  add_subdirectory(benchmarks)
endif()
