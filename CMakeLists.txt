cmake_minimum_required(VERSION 3.18)
project(gvm VERSION 1.0.0 LANGUAGES C
        DESCRIPTION "An embeddable bytecode virtual machine that is safe on untrusted code")

# As another project's part, gvm builds just its libraries.
string(COMPARE EQUAL ${CMAKE_SOURCE_DIR} ${PROJECT_SOURCE_DIR} top_level)

option(GVM_COMPILERS "Include the compilers and assemblers; without them only .gvb files run" ON)
option(GVM_JIT "Include the native tier" ON)
option(GVM_COMMAND "Build the gvm command" ${top_level})
option(GVM_TESTS "Build the tests, examples and benchmarks" ${top_level})
option(GVM_WERROR "Treat warnings as errors" OFF)
option(GVM_SWITCH_DISPATCH "Dispatch with a switch, not computed goto" OFF)
option(GVM_GC_STRESS "Collect at every allocation" OFF)
option(GVM_FUZZ "Link the fuzz targets with libFuzzer; needs Clang" OFF)
set(GVM_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined")

include(GNUInstallDirs)
include(cmake/Compiler.cmake)
include(cmake/Libraries.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} src/*.c)
list(FILTER sources EXCLUDE REGEX "^src/io/")

# The native tier needs the threaded interpreter, and a back end for the processor. Only that one
# is built.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|amd64|AMD64)$")
  set(back_end x64)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  set(back_end arm64)
endif()
if(GVM_JIT AND back_end AND UNIX AND CMAKE_SIZEOF_VOID_P EQUAL 8 AND NOT GVM_SWITCH_DISPATCH)
  set(has_native_tier ON)
  set(other_back_ends x64 arm64)
  list(REMOVE_ITEM other_back_ends ${back_end})
  list(FILTER sources EXCLUDE REGEX "^src/jit/(${other_back_ends}/|absent\\.c)")
else()
  list(FILTER sources EXCLUDE REGEX "^src/jit/")
  list(APPEND sources src/jit/absent.c)
endif()

if(NOT GVM_COMPILERS)
  set(compilers ${sources})
  list(FILTER compilers INCLUDE REGEX "^src/(languages|api)/[^/]+/")
  list(FILTER compilers EXCLUDE REGEX "/runtime/")
  list(REMOVE_ITEM sources ${compilers})
endif()

add_library(gvm-objects OBJECT ${sources})
target_include_directories(gvm-objects PUBLIC include src)
target_compile_definitions(gvm-objects PUBLIC $<$<NOT:$<BOOL:${GVM_COMPILERS}>>:GVM_NO_COMPILERS>
                                              $<$<BOOL:${GVM_GC_STRESS}>:GVM_GC_STRESS>
                                              $<$<BOOL:${GVM_SWITCH_DISPATCH}>:GVM_SWITCH_DISPATCH>)
target_link_libraries(gvm-objects PUBLIC m ${CMAKE_DL_LIBS})
gvm_add_libraries(gvm EXPORT_NAME gvm LINKS m ${CMAKE_DL_LIBS})

set(folders src/io)
if(GVM_COMPILERS)
  list(APPEND folders src/languages/gscript)
endif()
if(GVM_COMMAND)
  list(APPEND folders cli)
endif()
if(GVM_TESTS AND GVM_COMMAND AND GVM_COMPILERS)
  enable_testing()
  list(APPEND folders examples bench tests)
endif()
foreach(folder ${folders})
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()

if(top_level)
  include(cmake/Packaging.cmake)
endif()
