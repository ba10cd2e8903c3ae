# Language level, warnings and sanitizers for every target.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The libraries also go into the plugin, which must not leak their names into Wireshark.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# Copying a small struct as a vector, just after its members were stored, stalls the processor on every packet.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG -fno-tree-slp-vectorize")

# Compiling a folder's files together parses the headers once, which makes the build and the lint several times
# faster. A file-local name must therefore be unique in its target. The clang preset compiles each file by itself.
option(CMAKE_UNITY_BUILD "Compile each folder's files in batches" ON)
set(NSSCOPE_BATCH 20 CACHE STRING "Files in a batch; with 0, a whole build is fastest and a rebuild slowest")
set(CMAKE_UNITY_BUILD_BATCH_SIZE ${NSSCOPE_BATCH})

# Designated initializers leave members at their defaults on purpose, hence the last flag.
add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wimplicit-fallthrough -Wformat=2
                    "$<$<COMPILE_LANGUAGE:CXX>:-Wold-style-cast;-Wnon-virtual-dtor;-Woverloaded-virtual>"
                    -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 reports overlaps and overflows inside std::string and std::vector that cannot happen
    # (GCC bug 105329).
    add_compile_options(-Wno-restrict -Wno-stringop-overflow -Wno-stringop-overread)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 19)
    # Clang 19 reports that std::stable_sort of libstdc++ 12 calls a deprecated function. GCC keeps this check.
    add_compile_options(-Wno-deprecated-declarations)
endif()
if(NSSCOPE_WERROR)
    add_compile_options(-Werror)
endif()
if(NSSCOPE_SANITIZE)
    add_compile_options(-fsanitize=${NSSCOPE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_compile_definitions(_GLIBCXX_ASSERTIONS NSSCOPE_SANITIZE="${NSSCOPE_SANITIZE}")
    add_link_options(-fsanitize=${NSSCOPE_SANITIZE})
endif()

# Debug builds are large, and link many times faster with mold. What is shipped keeps the system's linker.
find_program(MOLD_PROGRAM mold)
if(MOLD_PROGRAM AND CMAKE_BUILD_TYPE STREQUAL "Debug" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12.1)
    string(APPEND CMAKE_EXE_LINKER_FLAGS " -fuse-ld=mold")
endif()

if(NSSCOPE_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()
