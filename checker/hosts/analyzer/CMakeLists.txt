rask_module(rask-analyzer Checker.cpp PathBuilder.cpp QuickParse.cpp SarifOutput.cpp)
