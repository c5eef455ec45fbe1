rask_library(rask_support Files.cpp JsonFile.cpp Paths.cpp Spelling.cpp)
