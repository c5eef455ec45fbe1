# A module leaves Clang's symbols for the host to supply. In another version of Clang some are
# missing, and the loader would stop at the first with its mangled name. Made weak, they let
# HostGuard.cpp run and say what is wrong. Only gold can do that; without it the loader speaks.
include(CheckLinkerFlag)
set(weak_symbols -fuse-ld=gold LINKER:--weak-unresolved-symbols)
check_linker_flag(CXX "${weak_symbols}" RASK_HAVE_WEAK_UNRESOLVED_SYMBOLS)
add_library(rask_module_linking INTERFACE)
if(RASK_HAVE_WEAK_UNRESOLVED_SYMBOLS)
  target_link_options(rask_module_linking INTERFACE ${weak_symbols} LINKER:--gc-sections)
endif()

# rask_module(NAME SOURCES... [FOR_CLANG_TIDY]) builds lib/NAME.so.
function(rask_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg FOR_CLANG_TIDY "" "")
  set(guard ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/HostGuard.cpp)
  add_library(${name} MODULE ${arg_UNPARSED_ARGUMENTS} ${guard})
  set_target_properties(${name} PROPERTIES PREFIX "")
  set_source_files_properties(${guard} PROPERTIES COMPILE_DEFINITIONS
    "RASK_MODULE=\"${name}.so\";RASK_FOR_CLANG_TIDY=$<BOOL:${arg_FOR_CLANG_TIDY}>")
  target_link_libraries(${name} PRIVATE rask_host rask_attributes rask_module_linking)
endfunction()
