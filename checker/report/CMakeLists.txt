rask_library(rask_report Catalogue.cpp NoLint.cpp)
