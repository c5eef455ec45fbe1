# rask_python_test(NAME FILE) adds a file of unittest cases to CTest. It can import tests/harness,
# and finds the build's own clang and clang-tidy first on the PATH.
function(rask_python_test name file)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B -m unittest ${file}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set(environment "RASK_BUILD_DIR=${PROJECT_BINARY_DIR}" "PATH=${RASK_LLVM_BINDIR}:$ENV{PATH}"
                  "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/harness")
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}")
endfunction()
