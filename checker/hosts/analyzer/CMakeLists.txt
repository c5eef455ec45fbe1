rask_module(rask-analyzer Checker.cpp PathBuilder.cpp SarifOutput.cpp)

# After a failed parse, Clang 19's analyzer writes an empty report as it shuts down. That would
# replace the report of the second parse.
if(LLVM_VERSION GREATER_EQUAL 22)
  target_sources(rask-analyzer PRIVATE QuickParse.cpp)
endif()
