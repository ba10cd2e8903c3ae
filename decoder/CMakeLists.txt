nsscope_library_of_folders(decoder fmt::fmt tomlplusplus::tomlplusplus)
# The static libnetipc holds a copy.
set(decoder_objects ${decoder_objects} PARENT_SCOPE)
