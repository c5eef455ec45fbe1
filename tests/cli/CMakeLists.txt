foreach(suite adoption advice baseline cache config database discipline fix formats options program
              released skipping summaries suppression units)
  rask_python_test(cli-${suite} test_${suite}.py)
endforeach()
