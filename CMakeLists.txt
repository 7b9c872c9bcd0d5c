cmake_minimum_required(VERSION 3.18)
project(gvm VERSION 1.0.0 LANGUAGES C)

option(GVM_WERROR "Treat warnings as errors" OFF)
option(GVM_SWITCH_DISPATCH "Dispatch with a switch, not computed goto" OFF)
option(GVM_GC_STRESS "Collect at every allocation" OFF)
set(GVM_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_compile_definitions(_POSIX_C_SOURCE=200809L)
add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
                    -ffp-contract=off -fno-math-errno $<$<BOOL:${GVM_WERROR}>:-Werror>)
if(GVM_SANITIZE)
  add_compile_options(-fsanitize=${GVM_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${GVM_SANITIZE})
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
list(FILTER sources EXCLUDE REGEX "/src/io/")
add_library(gvm-objects OBJECT ${sources})
target_include_directories(gvm-objects PUBLIC include src)
target_compile_definitions(gvm-objects PUBLIC $<$<BOOL:${GVM_GC_STRESS}>:GVM_GC_STRESS>
                                              $<$<BOOL:${GVM_SWITCH_DISPATCH}>:GVM_SWITCH_DISPATCH>)
target_link_libraries(gvm-objects PUBLIC m ${CMAKE_DL_LIBS})

add_library(gvm STATIC $<TARGET_OBJECTS:gvm-objects>)
target_include_directories(gvm PUBLIC include)
target_link_libraries(gvm PUBLIC m ${CMAKE_DL_LIBS})

enable_testing()
foreach(folder src/front/gscript src/io cli examples bench tests)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
