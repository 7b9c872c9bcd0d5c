# Installing, and the Debian package. Nothing installed names the prefix, so it can be moved.
include(CMakePackageConfigHelpers)

install(DIRECTORY include/gvm TYPE INCLUDE)
install(FILES README.md TYPE DOC OPTIONAL)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs TYPE DOC OPTIONAL)

# The command has these linked into it.
foreach(package libedit-dev libbsd-dev libmd-dev libtinfo6 libjansson-dev libuv1-dev)
  if(TARGET gvm-command AND EXISTS /usr/share/doc/${package}/copyright)
    install(FILES /usr/share/doc/${package}/copyright TYPE DOC RENAME copyright.${package})
  endif()
endforeach()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/gvm)
install(EXPORT gvm NAMESPACE gvm:: FILE gvm-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(gvm-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/gvm-config-version.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH pkgconfig_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
string(REGEX REPLACE "/$" "" pkgconfig_to_prefix ${pkgconfig_to_prefix})
file(RELATIVE_PATH includedir ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(RELATIVE_PATH libdir ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_LIBDIR})
foreach(library gvm gvm-io)
  if(TARGET ${library})
    configure_file(cmake/${library}.pc.in ${library}.pc @ONLY)
    install(FILES ${PROJECT_BINARY_DIR}/${library}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
  endif()
endforeach()

# The command writes its own completion scripts.
function(gvm_install_completion shell destination)
  set(script ${PROJECT_BINARY_DIR}/completion.${shell})
  add_custom_command(OUTPUT ${script} COMMAND gvm-command completion ${shell} > ${script}
                     DEPENDS gvm-command)
  add_custom_target(gvm-completion-${shell} ALL DEPENDS ${script})
  add_dependencies(gvm-product gvm-completion-${shell})
  get_filename_component(folder ${destination} DIRECTORY)
  get_filename_component(name ${destination} NAME)
  install(FILES ${script} DESTINATION ${CMAKE_INSTALL_DATADIR}/${folder} RENAME ${name})
endfunction()

if(TARGET gvm-command)
  add_dependencies(gvm-product gvm-command)
  install(TARGETS gvm-command)
  install(FILES cli/gvm.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  if(NOT CMAKE_CROSSCOMPILING AND NOT GVM_SANITIZE)
    gvm_install_completion(bash bash-completion/completions/gvm)
    gvm_install_completion(zsh zsh/vendor-completions/_gvm)
    gvm_install_completion(fish fish/vendor_completions.d/gvm.fish)
  endif()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gvm project")
set(CPACK_PACKAGE_DESCRIPTION "Runs GScript, Golem and the GVM, Golem and glVM bytecodes on one engine.
Has the gvm command with its debugger, and the C library with its headers.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION interpreters)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${PROJECT_BINARY_DIR})
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON) # Also has ldconfig run after installing.
include(CPack)
