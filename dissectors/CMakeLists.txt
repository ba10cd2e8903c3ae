file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
nsscope_library(nsscope_dissectors ${sources})
target_link_libraries(nsscope_dissectors PUBLIC nsscope_decoder absl::flat_hash_map PRIVATE absl::node_hash_map absl::strings)
