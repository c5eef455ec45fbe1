include("${CMAKE_CURRENT_LIST_DIR}/rask-targets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/RaskCheck.cmake")
