find_package(GTest REQUIRED)

add_executable(fuzz-parsers Mutator.cpp ParserFuzz.cpp)
target_link_libraries(fuzz-parsers PRIVATE rask_formats rask_host rask_llvm_libraries
                                           GTest::gtest_main)
# LLVM's include directory may hold a <cxxabi.h> that clashes with the C++ library in use.
target_compile_definitions(fuzz-parsers PRIVATE GTEST_HAS_CXXABI_H_=0)
add_test(NAME fuzz-parsers COMMAND fuzz-parsers WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})

rask_python_test(fuzz-effects test_effects.py)
