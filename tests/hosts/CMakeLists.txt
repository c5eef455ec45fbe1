foreach(suite agreement analyzer clangd editors plugin tidy)
  rask_python_test(hosts-${suite} test_${suite}.py)
endforeach()
