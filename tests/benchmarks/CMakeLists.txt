find_package(benchmark REQUIRED)

add_executable(library-benchmark library_benchmark.cpp)
target_link_libraries(library-benchmark PRIVATE rask::headers benchmark::benchmark_main)
