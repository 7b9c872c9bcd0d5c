# The native tier's compiler: a shared object that the engine loads when code gets hot.
find_program(GVM_LLVM_CONFIG NAMES llvm-config llvm-config-14)
if(NOT GVM_JIT OR GVM_SWITCH_DISPATCH OR NOT GVM_LLVM_CONFIG)
  return()
endif()

function(gvm_ask_llvm result)
  execute_process(COMMAND ${GVM_LLVM_CONFIG} ${ARGN} OUTPUT_VARIABLE answer ERROR_QUIET)
  separate_arguments(answer UNIX_COMMAND "${answer}")
  set(${result} ${answer} PARENT_SCOPE)
endfunction()

gvm_ask_llvm(llvm_headers --includedir)
gvm_ask_llvm(llvm_archives --link-static --libfiles orcjit nativecodegen scalaropts instcombine)
if(NOT llvm_archives OR NOT EXISTS ${llvm_headers}/llvm-c/LLJIT.h)
  return()
endif()

file(GLOB compiler_sources CONFIGURE_DEPENDS *.c)
add_library(gvm-jit MODULE ${compiler_sources} ../../base/allocator.c ../../base/arena.c ../../base/buffer.c
                           ../../base/decimal.c ../../base/text.c ../../base/vector.c ../../module/opcodes.c)
set_target_properties(gvm-jit PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(gvm-jit PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_include_directories(gvm-jit SYSTEM PRIVATE ${llvm_headers})

# Only the parts of LLVM that are used, with no symbol left to look up, load several times faster
# than its shared library. plugin.c says why __cxa_atexit is wrapped.
target_link_libraries(gvm-jit PRIVATE ${llvm_archives} -l:libstdc++.a m z tinfo)
target_link_options(gvm-jit PRIVATE -static-libgcc LINKER:--exclude-libs,ALL LINKER:--gc-sections
                                    LINKER:--wrap=__cxa_atexit LINKER:--as-needed)

include(CheckLinkerFlag)
check_linker_flag(C LINKER:-z,pack-relative-relocs,--fatal-warnings GVM_CAN_PACK_RELOCATIONS)
if(GVM_CAN_PACK_RELOCATIONS)
  target_link_options(gvm-jit PRIVATE LINKER:-z,pack-relative-relocs)
endif()

add_dependencies(gvm-product gvm-jit)
if(top_level)
  install(TARGETS gvm-jit LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
endif()
