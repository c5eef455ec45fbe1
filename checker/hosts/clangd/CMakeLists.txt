# clangd loads no plugins, so it is linked anew from the static libraries of its build.
if(NOT EXISTS ${RASK_LLVM_LIBDIR}/libclangdMain.a)
  message(FATAL_ERROR "rask-clangd needs ${RASK_LLVM_LIBDIR}/libclangdMain.a (on Debian, in "
                      "libclang-${LLVM_VERSION}-dev). Set RASK_BUILD_CLANGD=OFF to go without it.")
endif()
file(GLOB libraries ${RASK_LLVM_LIBDIR}/libclang[dT]*.a ${RASK_LLVM_LIBDIR}/libclangDaemon.a
     ${RASK_LLVM_LIBDIR}/libclangIncludeCleaner.a ${RASK_LLVM_LIBDIR}/libclangPseudo*.a
     ${RASK_LLVM_LIBDIR}/libclangQuery.a)
list(FILTER libraries INCLUDE REGEX "/libclang(d|Tidy|Daemon|Include|Pseudo|Query)[^/]*$")
list(FILTER libraries EXCLUDE REGEX "/libclang(TidyMain|TidyPlugin|PseudoCLI)\\.a$")

add_executable(rask-clangd Main.cpp Hooks.cpp KeepBodies.cpp ../cli/Installation.cpp)
get_source_file_property(paths ../cli/Installation.cpp DIRECTORY ../cli COMPILE_DEFINITIONS)
set_property(SOURCE ../cli/Installation.cpp PROPERTY COMPILE_DEFINITIONS ${paths})
# Nothing refers to the refactorings: they register themselves.
target_link_libraries(rask-clangd PRIVATE rask_tidy_checks rask_attributes
  -Wl,--whole-archive ${RASK_LLVM_LIBDIR}/libclangDaemonTweaks.a -Wl,--no-whole-archive
  -Wl,--start-group ${libraries} -Wl,--end-group rask_llvm_libraries ${CMAKE_DL_LIBS})
target_link_options(rask-clangd PRIVATE LINKER:--gc-sections)

if(EXISTS ${RASK_LLVM_LIBDIR}/libclangdRemoteIndexProto.a)
  foreach(library grpc++ grpc gpr protobuf absl_synchronization)
    find_library(RASK_LIB_${library} ${library} REQUIRED)
    target_link_libraries(rask-clangd PRIVATE ${RASK_LIB_${library}})
  endforeach()
endif()

# Hooks.cpp stands in for these functions of clangd.
function(rask_hook name symbol)
  target_compile_definitions(rask-clangd PRIVATE ${name}="${symbol}")
  target_link_options(rask-clangd PRIVATE LINKER:--wrap=${symbol})
endfunction()
rask_hook(RASK_IS_FAST_TIDY_CHECK _ZN5clang6clangd15isFastTidyCheckEN4llvm9StringRefE)
rask_hook(RASK_GET_TIDY_OPTIONS
  _ZN5clang6clangd21getTidyOptionsForFileEN4llvm12function_refIFvRNS_4tidy16ClangTidyOptionsENS1_9StringRefEEEES6_)
rask_hook(RASK_DIAGNOSTICS_TO_JSON _ZN5clang6clangd6toJSONERKNS0_24PublishDiagnosticsParamsE)
