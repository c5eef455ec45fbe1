foreach(suite adoption advice baseline cache cases config database discipline first_run fix fix_leaks
              formats html instantiation options program released sharing skipping suggest summaries
              suppression units)
  rask_python_test(cli-${suite} test_${suite}.py)
endforeach()
