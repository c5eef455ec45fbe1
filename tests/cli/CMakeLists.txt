foreach(suite adoption advice baseline cache config database discipline first_run fix formats html
              options program released skipping summaries suppression units)
  rask_python_test(cli-${suite} test_${suite}.py)
endforeach()
