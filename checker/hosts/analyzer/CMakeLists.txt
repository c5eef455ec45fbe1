rask_module(rask-analyzer Checker.cpp PathBuilder.cpp SarifOutput.cpp)
