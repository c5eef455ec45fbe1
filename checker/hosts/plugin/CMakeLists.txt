rask_module(rask-plugin Plugin.cpp)
