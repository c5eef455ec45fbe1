find_package(GTest REQUIRED)

add_executable(engine-unit EffectParserTest.cpp PartitionTest.cpp RangeTest.cpp SolverTest.cpp
               SyntaxTest.cpp)
target_link_libraries(engine-unit PRIVATE rask_flow rask_models ${RASK_LIBLLVM} GTest::gtest_main)
# LLVM's include directory may hold a <cxxabi.h> that clashes with the C++ library in use.
target_compile_definitions(engine-unit PRIVATE GTEST_HAS_CXXABI_H_=0)
add_test(NAME engine-unit COMMAND engine-unit)
