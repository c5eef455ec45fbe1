find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)
include(${PROJECT_SOURCE_DIR}/cmake/PythonTest.cmake)

if(RASK_BUILD_CHECKER)
  add_subdirectory(differential)
  add_subdirectory(programs)
  add_subdirectory(docs)
  add_subdirectory(lit)
  add_subdirectory(unit)
  add_subdirectory(fuzz)
  add_subdirectory(cli)
  add_subdirectory(hosts)
endif()

add_subdirectory(library)

# The suites that do not depend on the version of LLVM.
if(NOT RASK_TEST_CHECKER_ONLY)
  add_subdirectory(benchmarks)
  if(RASK_BUILD_CHECKER AND RASK_INSTALL)
    add_subdirectory(bazel)
    add_subdirectory(package)
  endif()
endif()
