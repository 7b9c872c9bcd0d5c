find_package(Threads REQUIRED)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

foreach(name hello game_loop threads)
  add_executable(embed-${name} ${name}.c)
  set_target_properties(embed-${name} PROPERTIES OUTPUT_NAME ${name})
  target_link_libraries(embed-${name} PRIVATE gvm)
endforeach()
target_link_libraries(embed-threads PRIVATE Threads::Threads)
