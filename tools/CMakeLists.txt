find_library(LIQUID_LIBRARY liquid REQUIRED)
pkg_check_modules(FILE_FORMATS REQUIRED IMPORTED_TARGET libzip matio zlib)

# What the subcommands share, and the tests reach directly.
add_library(hbf_tools STATIC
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
  common/endpoint.c
  common/options.c
  common/peer_keys.c
  common/peer_socket.c
  common/print.c
  common/progress.c
  common/shared_options.c
  common/stats_client.c
  common/stats_values.c
  common/waiting.c
  demo/display.c
  demo/private_daemon.c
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
  PUBLIC libhbf hbfproto hbf_keys PkgConfig::JANSSON PkgConfig::ZMQ m
  PRIVATE hbf_endpoint hbf_text hbf_warnings PkgConfig::OPENBLAS PkgConfig::LAPACKE
    PkgConfig::FILE_FORMATS ${LIQUID_LIBRARY})

add_executable(hbf bench.c demo.c feed.c main.c record.c solve.c status.c watch.c)
target_link_libraries(hbf PRIVATE hbf_tools hbf_warnings PkgConfig::OPENBLAS)

target_sources(hbf PRIVATE
  sim.c
  sim/contest.c
  sim/csi_error.c
  sim/errors.c
  sim/figures.c
  sim/formats.c
  sim/link.c
  sim/lists.c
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
  sim/trial_channel.c)
target_link_libraries(hbf PRIVATE hbf_quantiser Threads::Threads)

target_sources(hbf PRIVATE
  inspect.c
  inspect/conditioning.c
  inspect/configuration.c
  inspect/json.c
  inspect/page.c
  inspect/rates.c
  inspect/sample.c
  inspect/survey.c)
target_link_libraries(hbf PRIVATE PkgConfig::LAPACKE)

target_sources(hbf PRIVATE keygen.c)
target_link_libraries(hbf PRIVATE hbf_keys PkgConfig::ZMQ)

# The probe of the FMA peak needs fused operations, and the baselines should not be held back.
set_source_files_properties(bench/machine.c bench/plain_analog.c bench/plain_digital.c
  PROPERTIES COMPILE_OPTIONS "-ffp-contract=fast;-fno-math-errno")

target_sources(hbf PRIVATE status/page.c status/screen.c)

# The monitor, with its page compiled in so that it needs no file at run time.
pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd)
set(page_names index.html style.css icon.svg charts.js dom.js main.js panels.js pattern.js
  pattern_view.js phase_view.js verdict.js)
list(TRANSFORM page_names PREPEND monitor/page/ OUTPUT_VARIABLE page_files)
list(JOIN page_names "," page_names)
add_custom_command(OUTPUT page_assets.c
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=page_assets.c -DNAMES=${page_names}
    -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/monitor/page
    -P ${CMAKE_CURRENT_SOURCE_DIR}/monitor/embed.cmake
  DEPENDS monitor/embed.cmake ${page_files} VERBATIM)
target_sources(hbf PRIVATE
  demo/web.c
  monitor.c
  monitor/listener.c
  monitor/metrics.c
  monitor/page_state.c
  monitor/routes.c
  monitor/service.c
  monitor/subject.c
  page_assets.c)
target_link_libraries(hbf PRIVATE hbf_endpoint PkgConfig::MICROHTTPD)
