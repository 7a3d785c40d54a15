find_library(LIQUID_LIBRARY liquid REQUIRED)
pkg_check_modules(FILE_FORMATS REQUIRED IMPORTED_TARGET libzip matio zlib)
pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd)

# What the subcommands share, and the tests reach directly.
add_library(hbf_tools STATIC
  common/endpoint.c
  common/lists.c
  common/options.c
  common/peer_keys.c
  common/peer_socket.c
  common/percentiles.c
  common/print.c
  common/private_daemon.c
  common/progress.c
  common/shared_options.c
  common/stats_client.c
  common/stats_values.c
  common/waiting.c
  files/angle_file.c
  files/array_file.c
  files/array_window.c
  files/axes.c
  files/channel_file.c
  files/confined.c
  files/input_file.c
  files/mat.c
  files/mat_elements.c
  files/npy.c
  files/npz.c
  files/output_file.c
  files/raw.c
  files/recorded_csi.c
  files/recording.c
  files/stored_array.c
  files/variables.c
  radio/channel_source.c
  radio/estimator.c
  radio/front_end.c
  radio/ofdm_link.c
  radio/precoder.c
  radio/qam_link.c
  radio/qam_modem.c
  radio/replay.c
  radio/replay_epochs.c
  radio/sender.c
  radio/tap.c)
target_include_directories(hbf_tools PUBLIC .)
target_link_libraries(hbf_tools
  PUBLIC libhbf hbfproto hbf_endpoint hbf_keys hbf_text PkgConfig::JANSSON PkgConfig::ZMQ m
  PRIVATE hbf_warnings PkgConfig::OPENBLAS PkgConfig::FILE_FORMATS ${LIQUID_LIBRARY})

# The monitor's page is compiled in, so that it needs no file at run time.
set(page_names index.html style.css icon.svg charts.js dom.js main.js panels.js pattern.js
  pattern_view.js phase_view.js verdict.js)
list(TRANSFORM page_names PREPEND monitor/page/ OUTPUT_VARIABLE page_files)
list(JOIN page_names "," page_names)
add_custom_command(OUTPUT page_assets.c
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=page_assets.c -DNAMES=${page_names}
    -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/monitor/page
    -P ${CMAKE_CURRENT_SOURCE_DIR}/monitor/embed.cmake
  DEPENDS monitor/embed.cmake ${page_files} VERBATIM)

# Each subcommand is a file, with its own parts in the folder of its name.
add_executable(hbf
  bench.c
  bench/analog_cases.c
  bench/client.c
  bench/digital_cases.c
  bench/echo.c
  bench/machine.c
  bench/plain_analog.c
  bench/plain_digital.c
  bench/pool.c
  bench/race.c
  bench/report.c
  bench/socket_cases.c
  demo.c
  demo/display.c
  demo/web.c
  feed.c
  inspect.c
  inspect/conditioning.c
  inspect/configuration.c
  inspect/json.c
  inspect/page.c
  inspect/rates.c
  inspect/sample.c
  inspect/survey.c
  keygen.c
  main.c
  monitor.c
  monitor/listener.c
  monitor/metrics.c
  monitor/page_state.c
  monitor/routes.c
  monitor/service.c
  monitor/subject.c
  record.c
  sim.c
  sim/contest.c
  sim/csi_error.c
  sim/errors.c
  sim/figures.c
  sim/formats.c
  sim/link.c
  sim/monte_carlo.c
  sim/plot.c
  sim/resteering.c
  sim/results.c
  sim/scale.c
  sim/snr.c
  sim/states.c
  sim/statistic.c
  sim/sweep.c
  sim/table1.c
  sim/tables.c
  sim/trial_channel.c
  solve.c
  status.c
  status/page.c
  status/screen.c
  watch.c
  ${CMAKE_CURRENT_BINARY_DIR}/page_assets.c)
target_link_libraries(hbf PRIVATE hbf_tools hbf_quantiser hbf_warnings
  PkgConfig::LAPACKE PkgConfig::MICROHTTPD PkgConfig::OPENBLAS Threads::Threads)

# The probe of the FMA peak needs fused operations, and the baselines should not be held back.
set_source_files_properties(bench/machine.c bench/plain_analog.c bench/plain_digital.c
  PROPERTIES COMPILE_OPTIONS "-ffp-contract=fast;-fno-math-errno")
