nsscope_library_of_folders(dissectors nsscope_decoder absl::btree absl::flat_hash_map absl::flat_hash_set
                           absl::function_ref absl::inlined_vector absl::node_hash_map absl::strings PkgConfig::pcre2)
