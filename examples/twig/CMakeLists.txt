add_executable(twig compiler.c lexer.c main.c)
target_link_libraries(twig PRIVATE gvm)
