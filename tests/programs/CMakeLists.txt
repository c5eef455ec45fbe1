find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

rask_python_test(programs-harness test_harness.py)
