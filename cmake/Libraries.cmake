# What `make` builds, and all that is installed.
add_custom_target(gvm-product)

# A static library would show every function that its files share, to clash with the host's own.
# So its objects are linked into one, in which all but the public symbols become local.
function(gvm_merge_objects name result)
  if(NOT CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF" OR NOT CMAKE_OBJCOPY OR GVM_SANITIZE OR GVM_FUZZ)
    set(${result} $<TARGET_OBJECTS:${name}-objects> PARENT_SCOPE)
    return()
  endif()
  set(merged ${CMAKE_CURRENT_BINARY_DIR}/${name}${CMAKE_C_OUTPUT_EXTENSION})
  add_custom_command(
    OUTPUT ${merged}
    COMMAND ${CMAKE_C_COMPILER} -r -nostdlib -o ${merged} $<TARGET_OBJECTS:${name}-objects>
    COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${merged}
    DEPENDS ${name}-objects $<TARGET_OBJECTS:${name}-objects>
    COMMAND_EXPAND_LISTS VERBATIM)
  set(${result} ${merged} PARENT_SCOPE)
endfunction()

# Makes the static library NAME and the shared NAME-shared from the object library NAME-objects.
# Other projects know them as gvm::EXPORT_NAME and gvm::EXPORT_NAME-shared. They need LINKS, and
# the same flavour of the gvm library ABOVE.
function(gvm_add_libraries name)
  cmake_parse_arguments(PARSE_ARGV 1 library "" "EXPORT_NAME;ABOVE" "LINKS")
  gvm_merge_objects(${name} objects)
  add_library(${name} STATIC ${objects})
  add_library(${name}-shared SHARED $<TARGET_OBJECTS:${name}-objects>)
  set_target_properties(${name}-shared PROPERTIES VERSION ${PROJECT_VERSION}
                                                  SOVERSION ${PROJECT_VERSION_MAJOR})
  foreach(flavour "" -shared)
    set(target ${name}${flavour})
    add_library(gvm::${library_EXPORT_NAME}${flavour} ALIAS ${target})
    set_target_properties(${target} PROPERTIES
                          OUTPUT_NAME ${name}
                          EXPORT_NAME ${library_EXPORT_NAME}${flavour}
                          LINKER_LANGUAGE C
                          ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                          LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
    target_include_directories(${target} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                   $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    target_link_libraries(${target} PRIVATE ${library_LINKS})
    if(library_ABOVE)
      target_link_libraries(${target} PUBLIC ${library_ABOVE}${flavour})
    endif()
    add_dependencies(gvm-product ${target})
    if(top_level)
      install(TARGETS ${target} EXPORT gvm)
    endif()
  endforeach()
endfunction()
