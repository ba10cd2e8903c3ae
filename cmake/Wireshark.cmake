# Finds Wireshark. The target `wiretap` exists if capture files can be read with it, and `PkgConfig::wireshark` if the
# plugin can be built too. With NSSCOPE_WIRESHARK=AUTO the build goes on without what is missing or does not fit, and
# left-out.txt says so for the scripts.

set(oldest_wireshark 4.0)
set(newest_wireshark 4.6)

# For scripts/check-wireshark: compiles all that uses Wireshark against another version's headers, and links nothing.
if(NSSCOPE_WIRESHARK_HEADERS)
    pkg_check_modules(glib REQUIRED IMPORTED_TARGET glib-2.0)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS capture/*.cpp plugins/*.cpp)
    list(FILTER sources EXCLUDE REGEX wiretap_absent)
    add_library(wireshark_headers_check OBJECT ${sources})
    target_include_directories(wireshark_headers_check PRIVATE ${PROJECT_SOURCE_DIR})
    target_include_directories(wireshark_headers_check SYSTEM PRIVATE ${NSSCOPE_WIRESHARK_HEADERS})
    target_link_libraries(wireshark_headers_check PRIVATE PkgConfig::glib PkgConfig::pcap fmt::fmt absl::strings)
    target_compile_definitions(wireshark_headers_check PRIVATE NSSCOPE_VERSION="${PROJECT_VERSION}")
    return()
endif()

set(left_out_file ${PROJECT_BINARY_DIR}/left-out.txt)
file(REMOVE ${left_out_file})
if(NOT NSSCOPE_WIRESHARK)
    return()
endif()
string(TOUPPER ${NSSCOPE_WIRESHARK} wireshark_choice)

function(leave_out what why remedy)
    if(NOT wireshark_choice STREQUAL "AUTO")
        message(FATAL_ERROR "${why}. ${remedy} With -DNSSCOPE_WIRESHARK=AUTO the build leaves out ${what}.")
    endif()
    set(note "${why}, so this build leaves out ${what}. ${remedy}")
    message(STATUS "${note}")
    file(WRITE ${left_out_file} "${note}\n")
endfunction()
set(all_of_it "the Wireshark plugin, writing pcapng, and reading what libpcap cannot, such as compressed files")

# Nothing here is cached, so that configuring again sees a Wireshark that has been installed or replaced.
# libwiretap has no pkg-config file of its own.
pkg_check_modules(glib QUIET IMPORTED_TARGET glib-2.0)
find_path(WIRETAP_INCLUDE_DIR wiretap/wtap.h PATH_SUFFIXES wireshark NO_CACHE)
find_library(WIRETAP_LIBRARY wiretap NO_CACHE)
find_library(WSUTIL_LIBRARY wsutil NO_CACHE)
set(version_header ${WIRETAP_INCLUDE_DIR}/ws_version.h)
if(NOT glib_FOUND OR NOT EXISTS ${version_header} OR NOT WIRETAP_LIBRARY OR NOT WSUTIL_LIBRARY)
    leave_out("${all_of_it}" "Wireshark's libraries were not found"
              "To have them, install libwiretap-dev, libwireshark-dev and libglib2.0-dev.")
    return()
endif()

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${version_header})
file(READ ${version_header} definitions)
string(REGEX REPLACE ".*VERSION_MAJOR +([0-9]+).*VERSION_MINOR +([0-9]+).*" "\\1.\\2" wireshark_release "${definitions}")
set(supported "nsscope works with Wireshark ${oldest_wireshark} to ${newest_wireshark}")
if(wireshark_release VERSION_LESS oldest_wireshark)
    leave_out("${all_of_it}" "Wireshark ${wireshark_release} is too old" "${supported}.")
    return()
endif()
if(wireshark_release VERSION_GREATER newest_wireshark AND wireshark_choice STREQUAL "AUTO")
    leave_out("${all_of_it}" "Wireshark ${wireshark_release} is too new"
              "${supported}. To try this one, configure with -DNSSCOPE_WIRESHARK=ON.")
    return()
endif()

file(WRITE ${PROJECT_BINARY_DIR}/wireshark-check.cpp "#include \"capture/wireshark/versions.hpp\"\n"
                                                     "int main() { nsscope::wireshark::RecordBuffer buffer; }\n")
try_compile(wiretap_fits ${PROJECT_BINARY_DIR} ${PROJECT_BINARY_DIR}/wireshark-check.cpp
            CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${PROJECT_SOURCE_DIR};${WIRETAP_INCLUDE_DIR}"
            LINK_LIBRARIES ${WIRETAP_LIBRARY} ${WSUTIL_LIBRARY} PkgConfig::glib OUTPUT_VARIABLE complaints)
if(NOT wiretap_fits)
    file(WRITE ${PROJECT_BINARY_DIR}/wireshark-check.log "${complaints}")
    leave_out("${all_of_it}" "The headers of Wireshark ${wireshark_release} do not fit capture/wireshark/versions.hpp"
              "The compiler's messages are in ${PROJECT_BINARY_DIR}/wireshark-check.log.")
    return()
endif()
add_library(wiretap INTERFACE IMPORTED)
target_include_directories(wiretap INTERFACE ${WIRETAP_INCLUDE_DIR})
target_link_libraries(wiretap INTERFACE ${WIRETAP_LIBRARY} ${WSUTIL_LIBRARY} PkgConfig::glib)

unset(__pkg_config_checked_wireshark CACHE)
pkg_check_modules(wireshark QUIET IMPORTED_TARGET wireshark)
if(NOT wireshark_FOUND)
    leave_out("the Wireshark plugin" "libwireshark was not found" "To have it, install libwireshark-dev.")
endif()
