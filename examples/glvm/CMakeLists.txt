add_executable(glvm-stepper stepper.c)
target_link_libraries(glvm-stepper PRIVATE gvm)
