# Install rules and packages. The layout is that of the build directory, bin/ beside lib/ and
# include/, and the tools rely on it to find each other wherever the tree is moved.

include(CMakePackageConfigHelpers)
set(package_dir lib/cmake/rask)

set_target_properties(rask_headers PROPERTIES EXPORT_NAME headers)
install(TARGETS rask_headers EXPORT rask INCLUDES DESTINATION include)
install(DIRECTORY include/rask DESTINATION include)
install(FILES LICENSE DESTINATION share/doc/rask-linear RENAME copyright)
# With all that the manual links to.
install(FILES README.md CHANGELOG.md CONTRIBUTING.md LICENSE DESTINATION share/doc/rask-linear)
install(DIRECTORY docs integration DESTINATION share/doc/rask-linear USE_SOURCE_PERMISSIONS)
install(DIRECTORY annotations DESTINATION share/doc/rask-linear)
install(DIRECTORY include/rask DESTINATION share/doc/rask-linear/include)

set(version_options ARCH_INDEPENDENT)
if(RASK_BUILD_CHECKER)
  set(version_options)
  foreach(host analyzer check clangd plugin tidy)
    if(TARGET rask-${host})
      set_target_properties(rask-${host} PROPERTIES EXPORT_NAME ${host}
                                                    INSTALL_RPATH_USE_LINK_PATH ON)
      install(TARGETS rask-${host} EXPORT rask RUNTIME DESTINATION bin LIBRARY DESTINATION lib)
    endif()
  endforeach()
  install(PROGRAMS ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/rask-tidy DESTINATION bin)
  install(DIRECTORY annotations integration/bazel integration/editors DESTINATION share/rask
          USE_SOURCE_PERMISSIONS PATTERN CMakeLists.txt EXCLUDE)
endif()

install(EXPORT rask NAMESPACE rask:: FILE rask-targets.cmake DESTINATION ${package_dir})
# A project that asks for an earlier release gets this one.
write_basic_package_version_file(rask-config-version.cmake COMPATIBILITY SameMajorVersion
                                 ${version_options})
install(FILES cmake/rask-config.cmake cmake/RaskCheck.cmake
              ${PROJECT_BINARY_DIR}/rask-config-version.cmake DESTINATION ${package_dir})

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()
set(CPACK_GENERATOR TGZ)
find_program(RASK_DPKG_SHLIBDEPS dpkg-shlibdeps)
if(RASK_DPKG_SHLIBDEPS)
  list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Linear types and a resource-leak checker for C and C++")
set(CPACK_PACKAGE_DESCRIPTION "Headers and a Clang-based checker for values that must be consumed
exactly once on every path.")
set(CPACK_PACKAGE_VENDOR "The rask-linear authors")
set(CPACK_PACKAGE_CONTACT ${CPACK_PACKAGE_VENDOR} CACHE STRING "Maintainer of the packages")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
if(RASK_BUILD_CHECKER)
  set(CPACK_SYSTEM_NAME llvm${LLVM_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR})
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS clang-${LLVM_VERSION})
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "clang-tidy-${LLVM_VERSION}, clang-tools-${LLVM_VERSION}")
else()
  set(CPACK_SYSTEM_NAME headers)
  set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE all)
endif()
include(CPack)
