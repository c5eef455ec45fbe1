# Finds LLVM and Clang. `rask_llvm_headers` compiles against them and links nothing, which is what
# a loadable module needs. `rask_llvm_libraries` adds the shared libraries, for executables.

set(LLVM_VERSION 22 CACHE STRING "Major version of LLVM to build against")

find_program(RASK_LLVM_CONFIG NAMES llvm-config-${LLVM_VERSION} llvm-config
             HINTS /usr/lib/llvm-${LLVM_VERSION}/bin)
if(NOT RASK_LLVM_CONFIG)
  message(FATAL_ERROR "llvm-config-${LLVM_VERSION} was not found. Install LLVM ${LLVM_VERSION} and "
                      "Clang with their development files, or set RASK_LLVM_CONFIG.")
endif()
foreach(query version bindir libdir includedir has-rtti)
  string(MAKE_C_IDENTIFIER "RASK_LLVM_${query}" name)
  string(TOUPPER ${name} name)
  execute_process(COMMAND ${RASK_LLVM_CONFIG} --${query} OUTPUT_VARIABLE ${name}
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endforeach()
if(NOT RASK_LLVM_VERSION MATCHES "^${LLVM_VERSION}\\.")
  message(FATAL_ERROR "${RASK_LLVM_CONFIG} is LLVM ${RASK_LLVM_VERSION}, but LLVM_VERSION is "
                      "${LLVM_VERSION}. Use one build directory for each version.")
endif()

find_library(RASK_LIBLLVM NAMES LLVM-${LLVM_VERSION} LLVM PATHS ${RASK_LLVM_LIBDIR}
             NO_DEFAULT_PATH REQUIRED)
find_library(RASK_LIBCLANG_CPP clang-cpp PATHS ${RASK_LLVM_LIBDIR} NO_DEFAULT_PATH REQUIRED)

add_library(rask_llvm_headers INTERFACE)
target_include_directories(rask_llvm_headers SYSTEM INTERFACE ${RASK_LLVM_INCLUDEDIR})
target_compile_options(rask_llvm_headers INTERFACE -fno-exceptions
                       $<$<NOT:$<BOOL:${RASK_LLVM_HAS_RTTI}>>:-fno-rtti>)

add_library(rask_llvm_libraries INTERFACE)
target_link_libraries(rask_llvm_libraries INTERFACE rask_llvm_headers ${RASK_LIBCLANG_CPP}
                      ${RASK_LIBLLVM})
