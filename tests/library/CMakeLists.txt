function(rask_library_script name)
  add_test(NAME library-${name} COMMAND Python3::Interpreter -B
           ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
  set_tests_properties(library-${name} PROPERTIES ENVIRONMENT "${ARGN}")
endfunction()

if(RASK_BUILD_CHECKER)
  rask_library_script(checked RASK_BUILD_DIR=${PROJECT_BINARY_DIR})
endif()
if(RASK_TEST_CHECKER_ONLY)
  return()
endif()

find_package(GTest REQUIRED)
find_package(absl REQUIRED)

function(rask_sanitized_test name)
  set(sanitize -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_executable(library-${name} ${ARGN})
  set_target_properties(library-${name} PROPERTIES CXX_STANDARD 23)
  target_compile_options(library-${name} PRIVATE ${sanitize} -O0 -g1)
  target_link_options(library-${name} PRIVATE ${sanitize})
  target_link_libraries(library-${name} PRIVATE rask::headers GTest::gtest_main)
  add_test(NAME library-${name} COMMAND library-${name})
endfunction()

rask_sanitized_test(unit ensure_test.cpp panic_test.cpp pool_model_test.cpp pool_test.cpp)
target_link_libraries(library-unit PRIVATE absl::statusor)
# Apart from the rest, because it replaces operator new.
rask_sanitized_test(exceptions exceptions_test.cpp)

rask_library_script(compilers)

add_subdirectory(${PROJECT_SOURCE_DIR}/integration/examples examples)
rask_library_script(examples RASK_BUILD_DIR=${PROJECT_BINARY_DIR})
