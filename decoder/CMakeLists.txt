file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
nsscope_library(nsscope_decoder ${sources})
target_link_libraries(nsscope_decoder PUBLIC fmt::fmt PRIVATE tomlplusplus::tomlplusplus)
