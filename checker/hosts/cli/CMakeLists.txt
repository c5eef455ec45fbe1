file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(rask-check ${sources})
target_link_libraries(rask-check PRIVATE rask_attributes rask_formats rask_host rask_llvm_libraries
                                         ${CMAKE_DL_LIBS})
rask_precompile(
  rask-check <clang/AST/ASTContext.h> <clang/AST/Attr.h> <clang/Frontend/CompilerInstance.h>
  <clang/Lex/Preprocessor.h> <clang/Sema/Sema.h> <nlohmann/json.hpp>)
set_property(
  SOURCE Installation.cpp
  PROPERTY COMPILE_DEFINITIONS RASK_SOURCE_INCLUDE_DIR="${PROJECT_SOURCE_DIR}/include"
           RASK_LLVM_BINDIR="${RASK_LLVM_BINDIR}" RASK_LLVM_LIBDIR="${RASK_LLVM_LIBDIR}")
