rask_python_test(bazel test_bazel.py)
