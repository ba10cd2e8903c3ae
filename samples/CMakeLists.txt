file(GLOB builder_sources CONFIGURE_DEPENDS builder/*.cpp)
nsscope_library(nsscope_builder ${builder_sources})
target_link_libraries(nsscope_builder PUBLIC nsscope_decoder PRIVATE nsscope_capture)

add_executable(make-samples scenarios.cpp)
target_link_libraries(make-samples PRIVATE nsscope_builder nsscope_capture)

foreach(source programs/stock_server.c programs/x25_client.c programs/reverse_slave.c porting/price_server.c)
    cmake_path(GET source STEM program)
    netipc_program(sample-${program} ${source})
endforeach()
