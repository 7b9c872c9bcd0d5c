if(NOT EXISTS ${PROJECT_SOURCE_DIR}/src/api)
  return()
endif()

file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS *.c)
add_executable(gvm-command ${command_sources})
set_target_properties(gvm-command PROPERTIES OUTPUT_NAME gvm)
target_include_directories(gvm-command PRIVATE .)
target_compile_definitions(gvm-command PRIVATE _XOPEN_SOURCE=700)

# The objects, not the archive: native libraries may call any part of the API, and find it here.
target_link_libraries(gvm-command PRIVATE gvm-objects)
target_link_options(gvm-command PRIVATE LINKER:--dynamic-list=${CMAKE_CURRENT_SOURCE_DIR}/exports.list)
