include(CMakePackageConfigHelpers)

find_path(ASIO_INCLUDE_DIR asio/io_context.hpp REQUIRED)

# Programs link libnetipc, so it holds its own copy of the decoders and nothing of Wireshark's.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS common/*.cpp library/*.cpp)
add_library(netipc_objects OBJECT ${library_sources})
target_link_libraries(netipc_objects PRIVATE nsscope_decoder PkgConfig::pcap)
# The version script chooses what is exported.
set_target_properties(netipc_objects PROPERTIES CXX_VISIBILITY_PRESET default)

add_library(netipc SHARED $<TARGET_OBJECTS:netipc_objects>)
target_link_libraries(netipc PRIVATE nsscope_decoder PkgConfig::pcap)
target_link_options(netipc PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/package/netipc.map LINKER:--gc-sections)
set_target_properties(netipc PROPERTIES VERSION 1.0.0 SOVERSION 1 LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/package/netipc.map)

add_library(netipc_static STATIC $<TARGET_OBJECTS:netipc_objects> ${decoder_objects})
set(static_dependencies pcap fmt tomlplusplus stdc++ m)
target_link_libraries(netipc_static INTERFACE ${static_dependencies})
set_target_properties(netipc_static PROPERTIES OUTPUT_NAME netipc)

foreach(target netipc netipc_static)
    target_include_directories(${target} INTERFACE
        $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include/netipc>
        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/netipc>)
    set_target_properties(${target} PROPERTIES LINKER_LANGUAGE CXX LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
                                               ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
endforeach()

list(TRANSFORM static_dependencies PREPEND -l)
list(JOIN static_dependencies " " private_libraries)
# Writes a pkg-config file whose paths start from its own folder, so that it holds wherever the tree is put.
function(write_pkg_config file from libraries headers)
    file(RELATIVE_PATH libdir ${from} ${libraries})
    file(RELATIVE_PATH includedir ${from} ${headers})
    configure_file(package/netipc.pc.in ${file} @ONLY)
endfunction()
write_pkg_config(${PROJECT_BINARY_DIR}/lib/pkgconfig/netipc.pc ${PROJECT_BINARY_DIR}/lib/pkgconfig ${PROJECT_BINARY_DIR}/lib
                 ${PROJECT_BINARY_DIR}/include)
write_pkg_config(netipc.pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
foreach(header netipc.h netipc_mpe.h netipc/mpe.h netipc/netipc.cpy)
    configure_file(include/${header} ${PROJECT_BINARY_DIR}/include/${header} COPYONLY)
endforeach()
write_basic_package_version_file(netipc-config-version.cmake COMPATIBILITY AnyNewerVersion)

install(TARGETS netipc netipc_static EXPORT netipc COMPONENT library)
install(DIRECTORY include/ TYPE INCLUDE COMPONENT library)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/netipc.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT library)
install(EXPORT netipc NAMESPACE netipc:: FILE netipc-config.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/netipc COMPONENT library)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/netipc-config-version.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/netipc COMPONENT library)

file(GLOB_RECURSE node_sources CONFIGURE_DEPENDS machines/*.cpp node/*.cpp services/*.cpp shell/*.cpp)
nsscope_library(nsscope_endpoint ${node_sources} $<TARGET_OBJECTS:netipc_objects>)
target_link_libraries(nsscope_endpoint PUBLIC nsscope_decoder nsscope_capture
                      PRIVATE PkgConfig::pcap PkgConfig::libedit PkgConfig::sodium tomlplusplus::tomlplusplus Threads::Threads)
target_include_directories(nsscope_endpoint SYSTEM PRIVATE ${ASIO_INCLUDE_DIR})
# GCC warns that ThreadSanitizer does not see Asio's fences. That can add a false report, but cannot hide a race.
if(NSSCOPE_SANITIZE MATCHES thread)
    target_compile_options(nsscope_endpoint PUBLIC $<$<CXX_COMPILER_ID:GNU>:-Wno-tsan>)
endif()

# All of nsnode but its main, so that tests can reach it.
file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS runtime/*.cpp traffic/*.cpp replay/*.cpp port/*.cpp gateway/*.cpp
     nsnode/*.cpp)
list(FILTER command_sources EXCLUDE REGEX /main.cpp$)
nsscope_library(nsnode_commands ${command_sources})
target_link_libraries(nsnode_commands PUBLIC nsscope_endpoint nsscope_dissectors PRIVATE CLI11::CLI11)
target_compile_definitions(nsnode_commands PRIVATE NSSCOPE_VERSION="${PROJECT_VERSION}")
add_executable(nsnode nsnode/main.cpp)
target_link_libraries(nsnode PRIVATE nsnode_commands)
install(TARGETS nsnode)
