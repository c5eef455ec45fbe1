find_program(RASK_LIT_SCRIPT NAMES lit.py lit llvm-lit NAMES_PER_DIR
             HINTS ${RASK_LLVM_BINDIR} ${RASK_LLVM_BINDIR}/../build/utils/lit REQUIRED)

configure_file(lit.site.cfg.py.in lit.site.cfg.py @ONLY)
file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/bin/rask-lit
     CONTENT "#!/bin/sh\nexec '${Python3_EXECUTABLE}' '${RASK_LIT_SCRIPT}' \"$@\"\n"
     FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE)

cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
add_test(NAME lit COMMAND ${PROJECT_BINARY_DIR}/bin/rask-lit -sv ${CMAKE_CURRENT_BINARY_DIR})
set_tests_properties(lit PROPERTIES PROCESSORS ${cores} TIMEOUT 2400)
