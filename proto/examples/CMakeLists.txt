add_executable(example_client client.c)
target_link_libraries(example_client PRIVATE hbf::proto_static PkgConfig::ZMQ m hbf_warnings)
