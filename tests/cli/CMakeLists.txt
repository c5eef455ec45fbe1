foreach(suite adoption baseline cache config database fix formats options skipping suppression units)
  rask_python_test(cli-${suite} test_${suite}.py)
endforeach()
