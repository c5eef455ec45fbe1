# rask_check(<target> [OPTIONS <option of rask-check>...])
#
# Checks the target's C and C++ sources in each build, whichever compiler builds them. A finding
# fails the build. The check is the target `<target>-rask-check`.
function(rask_check target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" OPTIONS)
  if(DEFINED arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "rask_check: unexpected '${arg_UNPARSED_ARGUMENTS}'; "
                        "write rask_check(<target> [OPTIONS <option>...])")
  endif()
  if(NOT TARGET ${target})
    message(FATAL_ERROR "rask_check: '${target}' is not a target")
  endif()
  get_target_property(aliased ${target} ALIASED_TARGET)
  if(aliased)
    set(target ${aliased})
  endif()
  get_target_property(type ${target} TYPE)
  get_target_property(imported ${target} IMPORTED)
  if(imported OR type MATCHES "INTERFACE_LIBRARY|UTILITY")
    message(FATAL_ERROR "rask_check: '${target}' compiles nothing; check a target that uses it")
  endif()
  if(CMAKE_VERSION VERSION_LESS 3.20 OR NOT CMAKE_GENERATOR MATCHES "Ninja|Makefiles")
    message(FATAL_ERROR "rask_check: needs CMake 3.20 and a Ninja or Makefile generator")
  endif()

  if(TARGET rask::check)
    set(checker rask::check)
  else()
    find_program(RASK_CHECK_EXECUTABLE rask-check)
    if(NOT RASK_CHECK_EXECUTABLE)
      message(FATAL_ERROR "rask_check: rask-check was not found. Install it, or set "
                          "RASK_CHECK_EXECUTABLE to its path.")
    endif()
    set(checker ${RASK_CHECK_EXECUTABLE})
  endif()

  set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS ON)
  get_target_property(directory ${target} SOURCE_DIR)

  add_custom_target(${target}-rask-check ALL
    COMMAND ${checker} -p "${CMAKE_BINARY_DIR}" "--cache-dir=${CMAKE_BINARY_DIR}/rask-cache"
            --cmake-target=${target} ${arg_OPTIONS}
    WORKING_DIRECTORY "${directory}"
    COMMENT "Checking linear types in ${target}"
    VERBATIM)
  # Generated sources and headers exist once the target is built.
  add_dependencies(${target}-rask-check ${target})
endfunction()
