file(GLOB report_sources CONFIGURE_DEPENDS report/*.cpp)
nsscope_library(nsscope_report ${report_sources})
target_link_libraries(nsscope_report PUBLIC nsscope_dissectors)

file(GLOB scrub_sources CONFIGURE_DEPENDS scrub/*.cpp)
nsscope_library(nsscope_scrub ${scrub_sources})
target_link_libraries(nsscope_scrub PUBLIC nsscope_dissectors PRIVATE PkgConfig::sodium)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(nsscope ${sources})
target_link_libraries(nsscope PRIVATE nsscope_report nsscope_scrub nsscope_tui nsscope_dissectors nsscope_capture CLI11::CLI11)
set_source_files_properties(options.cpp PROPERTIES COMPILE_DEFINITIONS NSSCOPE_VERSION="${PROJECT_VERSION}")
install(TARGETS nsscope)
