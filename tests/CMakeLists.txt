find_package(Python3 COMPONENTS Interpreter)
find_library(CMOCKA_LIBRARY cmocka)
if(NOT Python3_FOUND OR NOT CMOCKA_LIBRARY)
  add_test(NAME prerequisites COMMAND "the tests need Python 3 and cmocka; `make test` installs them")
  return()
endif()
set_property(TARGET Python3::Interpreter PROPERTY CROSSCOMPILING_EMULATOR) # It is the host's.

# The test programs stay out of the top of the build folder.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

# Sets RESULT to a file that runs PROGRAM: itself, or in a cross build a script that emulates it.
function(gvm_runnable result program)
  if(CMAKE_CROSSCOMPILING_EMULATOR)
    list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
    configure_file(${PROJECT_SOURCE_DIR}/tests/emulated.sh.in ${program}.sh @ONLY)
    string(APPEND program .sh)
  endif()
  set(${result} ${program} PARENT_SCOPE)
endfunction()

gvm_runnable(command ${PROJECT_BINARY_DIR}/gvm)

file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
if(NOT TARGET gvm-io-objects)
  list(FILTER unit_tests EXCLUDE REGEX "/test_io\\.c$")
endif()
foreach(file ${unit_tests})
  get_filename_component(name ${file} NAME_WE)
  add_executable(${name} ${file})
  target_link_libraries(${name} PRIVATE gvm-objects ${CMOCKA_LIBRARY})
  add_test(NAME unit/${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()
find_package(Threads REQUIRED)
target_link_libraries(test_api_limits PRIVATE Threads::Threads)
if(TARGET test_io)
  target_link_libraries(test_io PRIVATE gvm-io-objects)
endif()

file(GLOB integration_tests CONFIGURE_DEPENDS integration/test_*.py)
foreach(file ${integration_tests})
  get_filename_component(name ${file} NAME_WE)
  add_test(NAME integration/${name} COMMAND Python3::Interpreter -B -m unittest ${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/integration)
  set_tests_properties(integration/${name} PROPERTIES
                       ENVIRONMENT "GVM=${command};GVM_BUILD=${PROJECT_BINARY_DIR}")
endforeach()

# The longest, so it starts first.
set_tests_properties(integration/test_packaging PROPERTIES COST 1000)

file(GLOB case_folders CONFIGURE_DEPENDS cases/*)
foreach(folder ${case_folders})
  get_filename_component(name ${folder} NAME)
  add_test(NAME cases/${name}
           COMMAND Python3::Interpreter run_cases.py --round-trips ${command} ${folder}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
endforeach()

add_subdirectory(fuzz)
if(has_native_tier)
  add_subdirectory(tiers)
endif()
