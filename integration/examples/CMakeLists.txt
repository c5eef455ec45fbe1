find_package(SQLite3 REQUIRED)

foreach(example echo_server file_copy retry sqlite_transfer)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE rask::headers)
  set_target_properties(${example} PROPERTIES CXX_STANDARD 23 CXX_SCAN_FOR_MODULES OFF
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
endforeach()
target_link_libraries(sqlite_transfer PRIVATE SQLite::SQLite3)
