find_package(GTest REQUIRED)
pkg_check_modules(jsoncpp REQUIRED IMPORTED_TARGET jsoncpp)
include(GoogleTest)

file(GLOB_RECURSE support_sources CONFIGURE_DEPENDS support/*.cpp)
nsscope_library(nsscope_test_support ${support_sources})
target_link_libraries(nsscope_test_support PUBLIC nsscope_builder nsscope_dissectors nsscope_capture GTest::gtest
                                           PRIVATE PkgConfig::jsoncpp)
# Optimizing the tests themselves would double the time that they take to build.
target_compile_options(nsscope_test_support PUBLIC -O0)
set_source_files_properties(support/programs.cpp PROPERTIES COMPILE_DEFINITIONS
                            "NSSCOPE_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS decoder/*.cpp capture/*.cpp dissectors/*.cpp cli/*.cpp tui/*.cpp plugins/*.cpp
     oracle/*.cpp)
list(FILTER sources EXCLUDE REGEX /oracle/mock/)
add_executable(nsscope-tests ${sources})
target_link_libraries(nsscope-tests PRIVATE nsscope_test_support nsscope_scrub nsscope_monitor nsscope_tui GTest::gtest_main)
add_dependencies(nsscope-tests nsscope nsnode manual_pages make-samples bench-generate bench-send)
if(TARGET netipc_plugin)
    add_dependencies(nsscope-tests netipc_plugin)
endif()
gtest_discover_tests(nsscope-tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300)

file(GLOB_RECURSE endpoint_sources CONFIGURE_DEPENDS endpoint/*.cpp)
add_executable(nsnode-tests ${endpoint_sources})
target_link_libraries(nsnode-tests PRIVATE nsscope_test_support nsnode_commands GTest::gtest_main)
add_dependencies(nsnode-tests nsscope nsnode netipc_static sample-stock_server sample-x25_client sample-reverse_slave
                 sample-price_server as-written mock-mpe-v)
netipc_program(as-written endpoint/programs/as_written.c)
add_executable(mock-mpe-v oracle/mock/mpe_v_host.cpp)
gtest_discover_tests(nsnode-tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300)

nsscope_library(nsscope_fuzz_targets fuzz/decoders.cpp fuzz/inference.cpp fuzz/machines.cpp fuzz/pipeline.cpp
                fuzz/support.cpp fuzz/terminals.cpp fuzz/texts.cpp)
target_link_libraries(nsscope_fuzz_targets PUBLIC nsnode_commands nsscope_report nsscope_scrub nsscope_monitor
                                                  $<LINK_ONLY:nsscope_test_support>)
target_compile_definitions(nsscope_fuzz_targets PRIVATE NSSCOPE_SAMPLES="${PROJECT_SOURCE_DIR}/samples")
target_sources(nsnode-tests PRIVATE fuzz/replay_test.cpp)
target_link_libraries(nsnode-tests PRIVATE nsscope_fuzz_targets)
add_library(nsscope_fuzz_main OBJECT fuzz/main.cpp)
target_link_libraries(nsscope_fuzz_main PUBLIC nsscope_fuzz_targets)
if(NSSCOPE_FUZZ)
    add_executable(fuzzer)
    target_link_libraries(fuzzer PRIVATE nsscope_fuzz_main)
    target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
else()
    target_compile_options(nsscope_fuzz_targets PRIVATE -O0)
endif()

add_executable(bench-generate bench/generate.cpp)
target_link_libraries(bench-generate PRIVATE nsscope_builder nsscope_capture)
add_executable(bench-read-loop bench/read_loop.cpp)
target_link_libraries(bench-read-loop PRIVATE PkgConfig::pcap)
add_executable(bench-infer bench/infer.cpp)
target_link_libraries(bench-infer PRIVATE nsscope_test_support)
add_dependencies(bench-infer nsscope)
add_executable(bench-send bench/send.cpp)
add_executable(bench-endpoint bench/endpoint.cpp)
target_link_libraries(bench-endpoint PRIVATE nsscope_endpoint)
