find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

set(run Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/run.py ${PROJECT_BINARY_DIR})
add_test(NAME programs COMMAND ${run})
add_test(NAME programs-one-file COMMAND ${run} --one-file)
add_test(NAME programs-fix-leaks
         COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/fix_leaks.py ${PROJECT_BINARY_DIR})
rask_python_test(programs-harness test_harness.py)
