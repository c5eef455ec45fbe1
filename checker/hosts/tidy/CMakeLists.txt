rask_library(rask_tidy_checks Checks.cpp ErrorMap.cpp)
target_link_libraries(rask_tidy_checks PUBLIC rask_host)

rask_module(rask-tidy Module.cpp FOR_CLANG_TIDY)
target_link_libraries(rask-tidy PRIVATE rask_tidy_checks)

configure_file(rask-tidy.in ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/rask-tidy @ONLY)
