rask_library(rask_report Catalogue.cpp NoLint.cpp)

# What only rask-check needs: findings apart from an AST, baselines and output formats.
rask_library(rask_formats Baseline.cpp Branch.cpp JsonFormats.cpp Report.cpp Resolver.cpp
             SarifFormat.cpp TextFormats.cpp)
target_link_libraries(rask_formats PUBLIC rask_report rask_support)
target_compile_definitions(rask_formats PUBLIC RASK_VERSION="${PROJECT_VERSION}")
