# A library links only what it names, so a forbidden dependency does not link.
function(nsscope_library name)
    add_library(${name} STATIC ${ARGN})
    target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR})
endfunction()

# A C program that uses libnetipc as a user's would.
function(netipc_program name source)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE netipc)
    set_target_properties(${name} PROPERTIES UNITY_BUILD OFF)
    # The library needs the C++ half of a sanitizer's runtime.
    if(NSSCOPE_SANITIZE)
        set_target_properties(${name} PROPERTIES LINKER_LANGUAGE CXX)
    endif()
endfunction()

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS cmake/folders.txt)

# nsscope_library_of_folders(TOP DEPENDENCY...) makes a target of each folder under TOP that folders.txt lists, and
# the library nsscope_TOP of them all. It sets TOP_objects to their object files.
function(nsscope_library_of_folders top)
    file(STRINGS ${PROJECT_SOURCE_DIR}/cmake/folders.txt folders REGEX "^${top}(/|$)")
    foreach(folder ${folders})
        string(REPLACE / _ target ${folder})
        file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
        add_library(${target} OBJECT ${sources})
        target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
        target_link_libraries(${target} PRIVATE ${ARGN})
        list(APPEND objects $<TARGET_OBJECTS:${target}>)
    endforeach()
    nsscope_library(nsscope_${top} ${objects})
    set_target_properties(nsscope_${top} PROPERTIES LINKER_LANGUAGE CXX)
    target_link_libraries(nsscope_${top} PUBLIC ${ARGN})
    set(${top}_objects ${objects} PARENT_SCOPE)
endfunction()
