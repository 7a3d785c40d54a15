find_library(LIQUID_LIBRARY liquid REQUIRED)

add_executable(hbf
  demo.c
  feed.c
  main.c
  solve.c
  status.c
  watch.c
  common/endpoint.c
  common/options.c
  common/peer_socket.c
  common/print.c
  common/progress.c
  common/shared_options.c
  common/stats_request.c
  common/waiting.c
  demo/display.c
  demo/private_daemon.c
  files/channel_file.c
  files/file_bytes.c
  files/npy.c
  files/output_file.c
  files/recording.c
  radio/channel_source.c
  radio/estimator.c
  radio/front_end.c
  radio/qam_link.c
  radio/sender.c)
target_include_directories(hbf PRIVATE .)
target_link_libraries(hbf PRIVATE
  libhbf hbfproto hbf_endpoint hbf_warnings
  PkgConfig::OPENBLAS PkgConfig::ZMQ PkgConfig::JANSSON ${LIQUID_LIBRARY} m)
