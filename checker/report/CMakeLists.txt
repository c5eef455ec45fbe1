rask_library(rask_report Catalogue.cpp NoLint.cpp)

# What only rask-check needs: findings apart from an AST, baselines and output formats.
rask_library(rask_formats Baseline.cpp Branch.cpp HtmlFormat.cpp JsonFormats.cpp Report.cpp Resolver.cpp
             SarifFormat.cpp TextFormats.cpp)
target_link_libraries(rask_formats PUBLIC rask_report rask_support)
rask_precompile(rask_formats <clang/Basic/SourceManager.h> <nlohmann/json.hpp>)
target_compile_definitions(rask_formats PUBLIC RASK_VERSION="${PROJECT_VERSION}")

# The files of the HTML report become strings in the binary.
set(parts "")
foreach(name page.html page.css page.js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS html/${name})
  file(READ html/${name} text)
  string(APPEND parts "R\"html(${text})html\",\n")
endforeach()
file(CONFIGURE OUTPUT generated/HtmlPage.inc CONTENT "@parts@" @ONLY)
target_include_directories(rask_formats PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
