find_program(WIRESHARK_PROGRAM NAMES tshark wireshark)
if(WIRESHARK_PROGRAM)
    execute_process(COMMAND ${WIRESHARK_PROGRAM} --version OUTPUT_VARIABLE banner ERROR_QUIET TIMEOUT 30)
    string(REGEX MATCH "[0-9]+\\.[0-9]+" installed "${banner}")
    if(installed AND NOT installed STREQUAL wireshark_release)
        message(WARNING "The plugin is built for Wireshark ${wireshark_release}, but ${WIRESHARK_PROGRAM} is ${installed} "
                        "and will not load it. Install the libwireshark-dev of ${installed}.")
    endif()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(netipc_plugin MODULE ${sources})
target_link_libraries(netipc_plugin PRIVATE nsscope_dissectors absl::strings PkgConfig::wireshark nsscope_wireshark)
target_link_options(netipc_plugin PRIVATE LINKER:--no-undefined)
target_compile_definitions(netipc_plugin PRIVATE NSSCOPE_VERSION="${PROJECT_VERSION}")
set_target_properties(netipc_plugin PROPERTIES PREFIX "" OUTPUT_NAME netipc
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugins/${wireshark_release}/epan)

# Wireshark looks under its own prefix, so these are found when that is the prefix here too.
# Newer wireshark.pc files give their paths from their own folder, with "..".
pkg_get_variable(plugin_folder wireshark plugindir)
cmake_path(NORMAL_PATH plugin_folder)
cmake_path(NORMAL_PATH wireshark_PREFIX)
file(RELATIVE_PATH plugin_folder ${wireshark_PREFIX} ${plugin_folder})
install(TARGETS netipc_plugin DESTINATION ${plugin_folder}/epan)
install(DIRECTORY profile/ DESTINATION ${CMAKE_INSTALL_DATADIR}/wireshark/profiles/NetIPC)
