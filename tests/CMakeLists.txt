pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

# hbf_add_test(NAME LIBRARY...) builds test_NAME.c of the calling folder as the test FOLDER/NAME.
function(hbf_add_test name)
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  set(target test_${folder}_${name})
  add_executable(${target} test_${name}.c)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-unused-parameter
    -Wno-missing-field-initializers)
  target_link_libraries(${target} PRIVATE ${ARGN} PkgConfig::CMOCKA m)
  add_test(NAME ${folder}/${name} COMMAND ${target})
  set_tests_properties(${folder}/${name} PROPERTIES TIMEOUT 300)
endfunction()

add_subdirectory(lib)
add_subdirectory(proto)
if(HBF_PROGRAMS)
  add_subdirectory(daemon)
  add_subdirectory(tools)
endif()
