# The tests of the AArch64 back end by itself.
foreach(subject encoding operations)
  add_executable(arm64_${subject} arm64_${subject}.c)
  target_link_libraries(arm64_${subject} PRIVATE gvm-objects ${CMOCKA_LIBRARY})
  add_test(NAME tiers/arm64/${subject} COMMAND arm64_${subject})
endforeach()
target_compile_definitions(arm64_encoding PRIVATE OBJDUMP="${CMAKE_OBJDUMP}")
