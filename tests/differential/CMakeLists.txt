find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

add_test(NAME differential
         COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/run.py ${PROJECT_BINARY_DIR})
add_test(NAME differential-harness
         COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/test_harness.py)
set_tests_properties(differential-harness PROPERTIES
                     ENVIRONMENT RASK_BUILD_DIR=${PROJECT_BINARY_DIR})
