add_library(daemon_rig STATIC rig.c traffic.c)
target_include_directories(daemon_rig PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_compile_options(daemon_rig PRIVATE -Wall -Wextra)
target_compile_definitions(daemon_rig
  PRIVATE HBFD_PATH="$<TARGET_FILE:hbfd>"
  PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(daemon_rig PUBLIC hbfproto PkgConfig::ZMQ PkgConfig::JANSSON PkgConfig::CMOCKA m)
add_dependencies(daemon_rig hbfd)

foreach(name blocks config refusals settings soak users)
  hbf_add_test(${name} daemon_rig)
endforeach()

hbf_add_test(tables hbf_csv)

hbf_add_test(guard libhbf)
target_sources(test_daemon_guard PRIVATE ${PROJECT_SOURCE_DIR}/daemon/guard.c)
target_include_directories(test_daemon_guard PRIVATE ${PROJECT_SOURCE_DIR}/daemon)

hbf_add_python_tests(bad_messages bad_numbers calibration conditioning endpoints escaping key_files
  output_formats overload pdus peers realtime reload state stats_socket streams)
# It sets its load from the daemon's own speed, which another test would change.
set_tests_properties(daemon/overload PROPERTIES RUN_SERIAL ON)

# The sanitizers have an allocator of their own, and far more memory.
if(NOT HBF_SANITIZE)
  add_library(count_calls MODULE count_calls.c)
  set_target_properties(count_calls PROPERTIES C_VISIBILITY_PRESET default
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  target_link_libraries(count_calls PRIVATE ${CMAKE_DL_LIBS})
  hbf_add_python_tests(footprint)
endif()
