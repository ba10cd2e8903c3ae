cmake_minimum_required(VERSION 3.22)
project(nsscope VERSION 0.1.0 DESCRIPTION "Protocol analyzer for HP 3000 networking" LANGUAGES C CXX)

set(NSSCOPE_WIRESHARK AUTO CACHE STRING
    "Use Wireshark's libraries, for the plugin and every capture format beyond libpcap's: AUTO, ON or OFF")
set_property(CACHE NSSCOPE_WIRESHARK PROPERTY STRINGS AUTO ON OFF)
option(NSSCOPE_TESTS "Build the tests and the benchmark" ON)
option(NSSCOPE_WERROR "Treat compiler warnings as errors" OFF)
option(NSSCOPE_FUZZ "Build for libFuzzer, which needs Clang" OFF)
set(NSSCOPE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(cmake/Compiler.cmake)
include(cmake/Libraries.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Wireshark.cmake)
include(GNUInstallDirs)

add_subdirectory(decoder)
add_subdirectory(capture)
add_subdirectory(dissectors)
add_subdirectory(tui)
add_subdirectory(cli)
add_subdirectory(endpoint)
add_subdirectory(samples)
# Wireshark cannot load a plugin that needs a sanitizer's runtime.
if(TARGET PkgConfig::wireshark AND NOT NSSCOPE_SANITIZE)
    add_subdirectory(plugins)
endif()

include(cmake/Install.cmake)

if(NSSCOPE_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
