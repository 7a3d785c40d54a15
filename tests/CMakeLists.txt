pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

if(HBF_SANITIZE MATCHES thread)
  set(watch ${CMAKE_CURRENT_SOURCE_DIR}/threads/watch.sh)
endif()

# hbf_add_test(NAME LIBRARY...) builds test_NAME.c of the calling folder as the test FOLDER/NAME.
function(hbf_add_test name)
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  set(target test_${folder}_${name})
  add_executable(${target} test_${name}.c)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-unused-parameter
    -Wno-missing-field-initializers)
  target_link_libraries(${target} PRIVATE ${ARGN} PkgConfig::CMOCKA m)
  if(watch)
    add_test(NAME ${folder}/${name} COMMAND ${watch} $<TARGET_FILE:${target}>)
  else()
    add_test(NAME ${folder}/${name} COMMAND ${target}) # by name, so that an emulator applies
  endif()
  set_tests_properties(${folder}/${name} PROPERTIES TIMEOUT 300)
endfunction()

# hbf_add_python_tests([FULL] NAME...) does the same with test_NAME.py. FULL marks tests that need
# heavy packages, which only `./run test --all` runs. Debian's own Python sees the python3-*
# packages whatever comes first on the PATH.
function(hbf_add_python_tests)
  cmake_parse_arguments(ARG FULL "" "" ${ARGN})
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  foreach(name ${ARG_UNPARSED_ARGUMENTS})
    # A test that hangs prints where, before CTest's own timeout kills it without a word.
    add_test(NAME ${folder}/${name} COMMAND ${watch} /usr/bin/python3 -B -m pytest -q
      -o faulthandler_timeout=150 -p no:cacheprovider --rootdir ${PROJECT_SOURCE_DIR}/tests
      ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
    set_property(TEST ${folder}/${name} PROPERTY TIMEOUT 300)
    set_property(TEST ${folder}/${name} PROPERTY ENVIRONMENT HBF=$<TARGET_FILE:hbf>
      HBFD=$<TARGET_FILE:hbfd> HBF_TEST_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
      HBF_SANITIZE=${HBF_SANITIZE})
    if(ARG_FULL)
      set_property(TEST ${folder}/${name} PROPERTY LABELS full)
    endif()
  endforeach()
endfunction()

add_subdirectory(lib)
add_subdirectory(proto)
if(HBF_PROGRAMS)
  add_subdirectory(clients)
  add_subdirectory(daemon)
  add_subdirectory(docs)
  add_subdirectory(fuzz)
  add_subdirectory(gnuradio)
  add_subdirectory(monitor)
  add_subdirectory(package)
  add_subdirectory(systemd)
  add_subdirectory(threads)
  add_subdirectory(tools)
  if(NOT HBF_SANITIZE) # a sanitizer adds calls and data of its own
    hbf_add_python_tests(layout)
    set_property(TEST tests/layout APPEND PROPERTY ENVIRONMENT HBF_LIBRARY=$<TARGET_FILE:libhbf>)
  endif()
endif()
