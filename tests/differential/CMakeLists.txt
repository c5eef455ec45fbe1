find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

add_test(NAME differential
         COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/run.py ${PROJECT_BINARY_DIR})
rask_python_test(differential-harness test_harness.py)
