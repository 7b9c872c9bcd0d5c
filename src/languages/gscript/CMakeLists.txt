# Embeds modules/*.gs in the library, as the rows of the table in bundled.c.
file(GLOB modules CONFIGURE_DEPENDS modules/*.gs)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${modules})

set(rows "")
foreach(module ${modules})
  get_filename_component(name ${module} NAME_WE)
  file(READ ${module} digits HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${digits}")
  string(APPEND rows "{\"${name}\", \"${escaped}\"},\n")
endforeach()

file(GENERATE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/bundled_modules.inc CONTENT "${rows}")
target_include_directories(gvm-objects PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
