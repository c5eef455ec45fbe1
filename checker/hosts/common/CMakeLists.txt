rask_library(rask_host BodySkipper.cpp Check.cpp Config.cpp MisspeltMarks.cpp Unity.cpp)
target_link_libraries(rask_host PUBLIC rask_engine rask_report rask_support)

# An object library, because nothing refers to its symbols: each host links it directly.
add_library(rask_attributes OBJECT Attributes.cpp)
target_include_directories(rask_attributes PRIVATE ${PROJECT_SOURCE_DIR}/checker)
target_link_libraries(rask_attributes PUBLIC rask_llvm_headers)
