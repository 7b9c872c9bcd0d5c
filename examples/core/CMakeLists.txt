set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_executable(countdown countdown.c)
target_link_libraries(countdown PRIVATE gvm)
