set(FUZZERS admission config keys mat message npy pdu recording state stats stream table)
list(TRANSFORM FUZZERS REPLACE ".+" "fuzz_\\0.c" OUTPUT_VARIABLE harnesses)

add_library(fuzz_settings INTERFACE)
target_include_directories(fuzz_settings INTERFACE ${PROJECT_SOURCE_DIR}/daemon
  ${PROJECT_SOURCE_DIR}/tools ${PROJECT_SOURCE_DIR}/lib/include)
target_link_libraries(fuzz_settings INTERFACE hbfproto hbf_endpoint hbf_gnuradio_read hbf_text
  hbf_keys PkgConfig::ZMQ PkgConfig::JANSSON)

# Other builds only compile them, which keeps them in step with the parsers.
if(NOT HBF_SANITIZE MATCHES fuzzer)
  add_library(fuzz_harnesses OBJECT ${harnesses} admitted.c fuzz.c)
  target_link_libraries(fuzz_harnesses PRIVATE fuzz_settings hbf_warnings)
  return()
endif()

# The programs' own libraries would bring every vector kernel, and those are slow to compile.
set(parsers
  daemon/conditioning.c
  daemon/config.c
  daemon/config_keys.c
  daemon/config_text.c
  daemon/config_values.c
  daemon/csv/heading.c
  daemon/csv/layout.c
  daemon/csv/numbers.c
  daemon/csv/sheet.c
  daemon/csv/table.c
  daemon/csv/text.c
  daemon/inbound.c
  daemon/ipc_path.c
  daemon/pdu_input.c
  daemon/refusal.c
  daemon/state_file.c
  daemon/stats_answer.c
  daemon/users.c
  lib/core/arena.c
  lib/core/array.c
  lib/core/block.c
  lib/core/calibration.c
  lib/core/setting.c
  lib/core/small.c
  lib/core/whitening.c
  lib/kernels/dispatch.c
  lib/kernels/kernel.c
  tools/common/print.c
  tools/common/progress.c
  tools/common/waiting.c
  tools/files/input_file.c
  tools/files/mat_elements.c
  tools/files/npy.c
  tools/files/recording.c
  tools/files/stored_array.c)
list(TRANSFORM parsers PREPEND ${PROJECT_SOURCE_DIR}/)
set_source_files_properties(${PROJECT_SOURCE_DIR}/lib/kernels/kernel.c PROPERTIES
  COMPILE_OPTIONS "-O0;-fno-sanitize=all;-Wno-psabi"
  COMPILE_DEFINITIONS "KERNEL_GENERIC;KERNEL_NAME=generic")

pkg_check_modules(PARSED_WITH REQUIRED IMPORTED_TARGET libconfig matio zlib)
add_library(fuzz_parsers STATIC ${parsers} admitted.c fuzz.c)
target_include_directories(fuzz_parsers PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(fuzz_parsers PUBLIC fuzz_settings PkgConfig::PARSED_WITH PkgConfig::OPENBLAS
  PkgConfig::LAPACKE ${CSV_LIBRARY} m)

add_custom_target(fuzzers)
foreach(name ${FUZZERS})
  add_executable(fuzz_${name} EXCLUDE_FROM_ALL fuzz_${name}.c)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer LINKER:--as-needed)
  target_link_libraries(fuzz_${name} PRIVATE fuzz_parsers)
  add_dependencies(fuzzers fuzz_${name})
endforeach()
