rask_library(rask_support JsonFile.cpp Paths.cpp Spelling.cpp)
