nsscope_library_of_folders(dissectors nsscope_decoder absl::flat_hash_map absl::node_hash_map absl::strings)
