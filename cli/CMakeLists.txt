file(GLOB report_sources CONFIGURE_DEPENDS report/*.cpp)
nsscope_library(nsscope_report ${report_sources})
target_link_libraries(nsscope_report PUBLIC nsscope_dissectors)

file(GLOB scrub_sources CONFIGURE_DEPENDS scrub/*.cpp)
nsscope_library(nsscope_scrub ${scrub_sources})
target_link_libraries(nsscope_scrub PUBLIC nsscope_dissectors PRIVATE PkgConfig::sodium)

file(GLOB monitor_sources CONFIGURE_DEPENDS monitor/*.cpp)
nsscope_library(nsscope_monitor ${monitor_sources})
target_link_libraries(nsscope_monitor PUBLIC nsscope_dissectors)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(nsscope ${sources})
target_link_libraries(nsscope PRIVATE nsscope_report nsscope_scrub nsscope_monitor nsscope_tui nsscope_dissectors nsscope_capture
                                      CLI11::CLI11 PkgConfig::libedit)
set_source_files_properties(options.cpp PROPERTIES COMPILE_DEFINITIONS NSSCOPE_VERSION="${PROJECT_VERSION}")
install(TARGETS nsscope)
