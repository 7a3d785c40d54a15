# Shared by hbfd and hbf, and no part of the public library.
add_library(hbf_keys STATIC key_file.c)
target_include_directories(hbf_keys PUBLIC .)
target_link_libraries(hbf_keys PRIVATE hbf_warnings PkgConfig::ZMQ)
