# Loading these libraries takes longer than running a short program does, so archives come first.
option(GVM_SHARED_DEPENDENCIES "Link the command with shared libedit, Jansson and libuv" OFF)

# Links all of ARCHIVES if they are there and wanted, or else the shared library NAME.
function(gvm_link_dependency name)
  cmake_parse_arguments(PARSE_ARGV 1 dependency "" "" "ARCHIVES")
  set(files)
  foreach(archive ${dependency_ARCHIVES})
    find_library(GVM_ARCHIVE_${archive} lib${archive}.a)
    mark_as_advanced(GVM_ARCHIVE_${archive})
    list(APPEND files ${GVM_ARCHIVE_${archive}})
  endforeach()
  if(GVM_SHARED_DEPENDENCIES OR files MATCHES "-NOTFOUND")
    find_library(GVM_LIBRARY_${name} ${name})
    if(NOT GVM_LIBRARY_${name})
      message(FATAL_ERROR "The gvm command needs lib${name}: install it, or set GVM_COMMAND=OFF")
    endif()
    set(files ${GVM_LIBRARY_${name}})
  endif()
  target_link_libraries(gvm-command PRIVATE ${files})
endfunction()

file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS *.c)
add_executable(gvm-command ${command_sources})
set_target_properties(gvm-command PROPERTIES OUTPUT_NAME gvm)
target_include_directories(gvm-command PRIVATE .)
target_compile_definitions(gvm-command PRIVATE _XOPEN_SOURCE=700)

# The objects, not the archive: a native library may call any part of the API, and finds it here.
target_link_libraries(gvm-command PRIVATE gvm-objects)
target_link_options(gvm-command PRIVATE LINKER:--dynamic-list=${CMAKE_CURRENT_SOURCE_DIR}/exports.list)

gvm_link_dependency(edit ARCHIVES edit tinfo bsd md)
gvm_link_dependency(jansson ARCHIVES jansson)
if(TARGET gvm-io-objects)
  find_package(Threads REQUIRED)
  target_sources(gvm-command PRIVATE $<TARGET_OBJECTS:gvm-io-objects>)
  target_compile_definitions(gvm-command PRIVATE GVM_HAS_IO)
  gvm_link_dependency(uv ARCHIVES uv_a)
  target_link_libraries(gvm-command PRIVATE Threads::Threads)
endif()

# The interpreter's tables of addresses would otherwise add 100 KiB to every process.
include(CheckLinkerFlag)
check_linker_flag(C LINKER:-z,pack-relative-relocs,--fatal-warnings GVM_CAN_PACK_RELOCATIONS)
if(GVM_CAN_PACK_RELOCATIONS)
  target_link_options(gvm-command PRIVATE LINKER:-z,pack-relative-relocs)
endif()
