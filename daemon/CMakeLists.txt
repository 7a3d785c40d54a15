pkg_check_modules(LIBCONFIG REQUIRED IMPORTED_TARGET libconfig)

add_executable(hbfd
  analog_thread.c
  block_thread.c
  config.c
  config_keys.c
  config_values.c
  control.c
  crew.c
  daemon.c
  history.c
  inbound.c
  log.c
  main.c
  publisher.c
  realtime.c
  refusal.c
  report.c
  ring.c
  sockets.c
  stats.c
  steering.c
  users.c)
target_link_libraries(hbfd PRIVATE libhbf hbfproto hbf_endpoint hbf_warnings
  PkgConfig::ZMQ PkgConfig::JANSSON PkgConfig::LIBCONFIG Threads::Threads m)
