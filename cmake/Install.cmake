# What is installed beside the programs and the library, and the Debian package of it all.

set(documentation ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${documentation})
install(DIRECTORY docs DESTINATION ${documentation} PATTERN man EXCLUDE)
# They stand where the links of the manual expect them.
install(DIRECTORY samples DESTINATION ${documentation} REGEX "/(builder|expected|record|scenarios.cpp|CMakeLists.txt)$" EXCLUDE)
install(FILES samples/watch/nsscope-watch.service DESTINATION lib/systemd/system)
install(FILES docs/man/netipc.3 DESTINATION ${CMAKE_INSTALL_MANDIR}/man3)

foreach(program nsscope nsnode)
    set(page ${PROJECT_BINARY_DIR}/man/${program}.1)
    add_custom_command(OUTPUT ${page} DEPENDS ${program} docs/man/${program}.1.in cmake/ManualPage.cmake
                       COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:${program}> -DVERSION=${PROJECT_VERSION} -DPAGE=${page}
                               -DTEMPLATE=${PROJECT_SOURCE_DIR}/docs/man/${program}.1.in
                               -P ${PROJECT_SOURCE_DIR}/cmake/ManualPage.cmake)
    list(APPEND pages ${page})
    install(FILES scripts/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ${program})
endforeach()
add_custom_target(manual_pages ALL DEPENDS ${pages})
install(FILES ${pages} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The nsscope maintainers")
set(CPACK_PACKAGE_DESCRIPTION "It shows the NetIPC calls behind TCP, X.25 and bisync traffic, in a terminal
or in Wireshark. libnetipc and nsnode stand in for either end from Linux.
Nothing has been tried against HP equipment.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
# The last three are for linking the static library.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "wireshark | tshark, graphviz, libpcap-dev, libfmt-dev, libtomlplusplus-dev")
include(CPack)
