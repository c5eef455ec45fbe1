rask_python_test(package test_package.py)
