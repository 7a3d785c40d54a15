# These tests may see the library's private headers, to hold its fast paths against plain ones.
add_library(lib_scene STATIC scene.c)
target_include_directories(lib_scene PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(lib_scene PUBLIC hbf_internals PkgConfig::CMOCKA)

foreach(name analog bad_numbers baselines calibration channel digital errors fast_analog kernels search setting tracker)
  hbf_add_test(${name} lib_scene)
endforeach()

# A program for recordings, which are not part of the project: see compare_recording.c.
add_executable(compare_recording compare_recording.c)
target_link_libraries(compare_recording PRIVATE lib_scene)
