add_executable(
  rask-check
  Acceptance.cpp
  Cache.cpp
  Database.cpp
  Encoding.cpp
  Fixes.cpp
  Flags.cpp
  Frontend.cpp
  Inputs.cpp
  Installation.cpp
  Invocation.cpp
  Linker.cpp
  Main.cpp
  Options.cpp
  Outcome.cpp
  Plan.cpp
  Printing.cpp
  ProgramGraph.cpp
  Runner.cpp
  Workers.cpp)
target_link_libraries(rask-check PRIVATE rask_attributes rask_formats rask_host rask_llvm_libraries
                                         ${CMAKE_DL_LIBS})
set_property(
  SOURCE Installation.cpp
  PROPERTY COMPILE_DEFINITIONS RASK_SOURCE_INCLUDE_DIR="${PROJECT_SOURCE_DIR}/include"
           RASK_LLVM_BINDIR="${RASK_LLVM_BINDIR}" RASK_LLVM_LIBDIR="${RASK_LLVM_LIBDIR}")
