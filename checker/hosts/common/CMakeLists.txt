rask_library(rask_host Check.cpp Config.cpp)
target_link_libraries(rask_host PUBLIC rask_engine rask_report rask_support)

# An object library, because nothing refers to its symbols: each host links it directly.
add_library(rask_attributes OBJECT Attributes.cpp)
target_link_libraries(rask_attributes PUBLIC rask_llvm_headers)
