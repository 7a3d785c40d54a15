pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET zlib)
pkg_check_modules(LIBCONFIG REQUIRED IMPORTED_TARGET libconfig)
pkg_check_modules(SYSTEMD REQUIRED IMPORTED_TARGET libsystemd)

find_library(CSV_LIBRARY csv REQUIRED)

# Calibration tables, from bytes.
add_library(hbf_csv STATIC
  csv/heading.c
  csv/layout.c
  csv/numbers.c
  csv/sheet.c
  csv/table.c
  csv/text.c)
target_include_directories(hbf_csv PUBLIC .)
target_link_libraries(hbf_csv PUBLIC libhbf PRIVATE hbf_warnings ${CSV_LIBRARY} m)

add_executable(hbfd
  access.c
  analog_thread.c
  beam_snapshot.c
  block_pool.c
  block_thread.c
  calibration.c
  conditioning.c
  config.c
  config_keys.c
  config_text.c
  config_values.c
  control.c
  crew.c
  daemon.c
  gr_outbound.c
  guard.c
  history.c
  inbound.c
  intake.c
  ipc_path.c
  keyring.c
  log.c
  mailbox.c
  main.c
  notifier.c
  outbound.c
  pdu_input.c
  peers.c
  publisher.c
  pulse.c
  queues.c
  realtime.c
  refusal.c
  reload.c
  report.c
  ring.c
  saver.c
  service.c
  sockets.c
  state_file.c
  stats.c
  stats_answer.c
  steering.c
  stream_input.c
  users.c)
target_link_libraries(hbfd PRIVATE libhbf hbfproto hbf_csv hbf_endpoint hbf_gnuradio_read
  hbf_gnuradio_write hbf_keys hbf_quantiser hbf_text hbf_warnings
  PkgConfig::ZMQ PkgConfig::JANSSON PkgConfig::LIBCONFIG PkgConfig::SYSTEMD PkgConfig::ZLIB
  Threads::Threads m)
