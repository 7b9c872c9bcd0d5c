add_executable(vector_type vector_type.c)
target_link_libraries(vector_type PRIVATE gvm)
