# How all of gvm's C is compiled.
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_compile_definitions(_POSIX_C_SOURCE=200809L)
add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
                    $<$<BOOL:${GVM_WERROR}>:-Werror>)

# No fused multiply-add, so that floats round alike on every machine. No interposition, so that
# the library's calls to its own public functions are direct.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-semantic-interposition)

# An unoptimised interpreter is built only on request.
if(NOT CMAKE_C_FLAGS MATCHES "(^| )-O")
  add_compile_options($<$<CONFIG:>:-O2>)
endif()

if(GVM_SANITIZE)
  add_compile_options(-fsanitize=${GVM_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${GVM_SANITIZE})
  add_compile_definitions(GVM_SANITIZED)
endif()
if(GVM_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
  add_link_options(-fsanitize=fuzzer-no-link)
endif()

# Tracking the variables of the interpreter's many handlers, or checking each use of the pointer
# to its state, takes the compiler minutes. jit/steps.c has the same handlers fully checked.
set(interpreter_options $<$<C_COMPILER_ID:GNU>:-fno-var-tracking>)
if(GVM_SANITIZE)
  list(APPEND interpreter_options -fno-sanitize-address-use-after-scope
                                  -fno-sanitize=null,alignment,pointer-overflow,object-size)
endif()
# gprof walks the frame pointer, which the interpreter would use for its state.
if(CMAKE_C_FLAGS MATCHES "(^| )-pg")
  list(APPEND interpreter_options -DGVM_NEEDS_FRAME_POINTER)
endif()
set_property(SOURCE src/engine/interpret/interpreter.c PROPERTY COMPILE_OPTIONS ${interpreter_options})
