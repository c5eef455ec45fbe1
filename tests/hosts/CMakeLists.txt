foreach(suite agreement analyzer clangd editors fit plugin tidy)
  rask_python_test(hosts-${suite} test_${suite}.py)
endforeach()
