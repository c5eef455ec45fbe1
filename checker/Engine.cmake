# The engine: flow/ alone, which needs no Clang headers, and the stages around it.

rask_library(rask_flow flow/Backward.cpp flow/Dump.cpp flow/Join.cpp flow/Liveness.cpp flow/Order.cpp
             flow/Partition.cpp flow/Prepare.cpp flow/Range.cpp flow/Relation.cpp flow/Slice.cpp
             flow/Solver.cpp flow/State.cpp flow/Witness.cpp)

# Each built-in model becomes a string in the binary.
set(always_on std wrappers guards gtest rask heap)
set(opt_in llvm memory openssl posix pqxx sqlite3 status thread)
set(table "")
foreach(name IN LISTS always_on opt_in)
  set(file ${PROJECT_SOURCE_DIR}/annotations/${name}.json)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(READ ${file} text)
  set(is_on false)
  if(name IN_LIST always_on)
    set(is_on true)
  endif()
  string(APPEND table "{\"${name}\", ${is_on}, R\"json(${text})json\"},\n")
endforeach()
file(CONFIGURE OUTPUT generated/BuiltinModels.inc CONTENT "@table@" @ONLY)

rask_library(rask_models summary/Habits.cpp summary/ModelLoader.cpp summary/ModelReader.cpp
             summary/Summary.cpp summary/SummaryWriter.cpp summary/Syntax.cpp)
target_include_directories(rask_models PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_link_libraries(rask_models PUBLIC rask_flow rask_support)

file(GLOB_RECURSE stages CONFIGURE_DEPENDS types/*.cpp calls/*.cpp own/*.cpp lower/*.cpp infer/*.cpp
     diagnose/*.cpp mend/*.cpp)
rask_library(rask_engine Engine.cpp ${stages})
target_link_libraries(rask_engine PUBLIC rask_flow rask_models)
rask_precompile(
  rask_engine <clang/AST/ASTContext.h> <clang/AST/Attr.h> <clang/AST/DeclTemplate.h>
  <clang/AST/ExprCXX.h> <clang/AST/StmtCXX.h> <clang/Basic/SourceManager.h>)
