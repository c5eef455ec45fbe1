rask_library(rask_support FileLock.cpp Files.cpp Heap.cpp JsonFile.cpp Paths.cpp Spelling.cpp)
