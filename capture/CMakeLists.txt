nsscope_library(nsscope_capture file_choice.cpp file_cursor.cpp file_list.cpp file_stream.cpp holes.cpp live.cpp
                merged_source.cpp pcap_source.cpp recorder.cpp relay.cpp serial_port.cpp shortcut_source.cpp source.cpp
                threaded_source.cpp writer.cpp)
target_link_libraries(nsscope_capture PRIVATE PkgConfig::pcap Threads::Threads)
if(TARGET PkgConfig::isal)
    target_compile_definitions(nsscope_capture PRIVATE NSSCOPE_HAS_ISAL)
    target_link_libraries(nsscope_capture PRIVATE PkgConfig::isal)
endif()
if(TARGET wiretap)
    # The plugin shares this much, and nothing else of the folder.
    nsscope_library(nsscope_wireshark wireshark/conversion.cpp)
    target_link_libraries(nsscope_wireshark PUBLIC wiretap)

    target_sources(nsscope_capture PRIVATE wiretap_source.cpp wiretap_writer.cpp)
    target_link_libraries(nsscope_capture PRIVATE nsscope_wireshark)
else()
    target_sources(nsscope_capture PRIVATE wiretap_absent.cpp)
endif()
