# gvm-io: sockets, timers and standard input. It sees only the public headers.
find_path(LIBUV_INCLUDE_DIR uv.h)
find_library(LIBUV_LIBRARY uv)
if(NOT LIBUV_INCLUDE_DIR OR NOT LIBUV_LIBRARY)
  message(STATUS "libuv is missing: building without sockets and timers")
  return()
endif()

file(GLOB io_sources CONFIGURE_DEPENDS *.c)
add_library(gvm-io-objects OBJECT ${io_sources})
target_include_directories(gvm-io-objects PRIVATE ${PROJECT_SOURCE_DIR}/include ${LIBUV_INCLUDE_DIR})
# _GNU_SOURCE declares accept4() and pipe2().
target_compile_definitions(gvm-io-objects PRIVATE _GNU_SOURCE)
target_link_libraries(gvm-io-objects PUBLIC ${LIBUV_LIBRARY})
gvm_add_libraries(gvm-io EXPORT_NAME io ABOVE gvm LINKS uv)
