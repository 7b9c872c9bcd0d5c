# It links nothing: the program that loads it supplies the API.
add_library(numbers MODULE numbers.c)
target_include_directories(numbers PRIVATE ${PROJECT_SOURCE_DIR}/include)
