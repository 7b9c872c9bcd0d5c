add_executable(compare-tiers compare.c)
target_link_libraries(compare-tiers PRIVATE fuzz-targets gvm-objects)
target_include_directories(compare-tiers PRIVATE ../fuzz)

gvm_runnable(compare ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/compare-tiers)
add_test(NAME tiers/generated COMMAND Python3::Interpreter -B sweep.py ${compare} 64
         WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})

foreach(subject passes hosting)
  add_executable(${subject} ${subject}.c)
  target_link_libraries(${subject} PRIVATE gvm-objects ${CMOCKA_LIBRARY})
  add_test(NAME tiers/${subject} COMMAND ${subject})
endforeach()

if(back_end STREQUAL arm64)
  include(arm64.cmake)
else()
  add_executable(x64_encoding x64_encoding.c)
  target_link_libraries(x64_encoding PRIVATE gvm-objects ${CMOCKA_LIBRARY})
  target_compile_definitions(x64_encoding PRIVATE OBJDUMP="${CMAKE_OBJDUMP}")
  add_test(NAME tiers/x64/encoding COMMAND x64_encoding)
endif()

foreach(folder ${case_folders})
  get_filename_component(name ${folder} NAME)
  foreach(mode always failing)
    add_test(NAME tiers/${mode}/${name}
             COMMAND Python3::Interpreter run_cases.py ${command} ${folder} -- --jit always
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/..)
  endforeach()
  set_tests_properties(tiers/failing/${name} PROPERTIES ENVIRONMENT GVM_JIT_FAIL_EVERY=7)
endforeach()
