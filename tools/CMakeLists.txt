find_library(LIQUID_LIBRARY liquid REQUIRED)

add_executable(hbf
  main.c
  solve.c
  status.c
  common/endpoint.c
  common/options.c
  common/print.c
  common/progress.c
  common/shared_options.c
  common/stats_request.c
  common/waiting.c
  files/channel_file.c
  files/npy.c
  files/output_file.c)
target_include_directories(hbf PRIVATE .)
target_link_libraries(hbf PRIVATE
  libhbf hbfproto hbf_endpoint hbf_warnings PkgConfig::ZMQ PkgConfig::JANSSON ${LIQUID_LIBRARY} m)
