cmake_minimum_required(VERSION 3.18)
project(hbf VERSION 0.1.0 DESCRIPTION "Real-time hybrid precoding" LANGUAGES C)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(top_level ON)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
else()
  set(top_level OFF)
  # A parent that names no build type would otherwise get kernels without any optimisation.
  add_compile_options($<$<CONFIG:>:-O3>)
endif()

option(HBF_PROGRAMS "Build hbfd and hbf beside the libraries" ${top_level})
option(HBF_TESTS "Build the tests" ${top_level})
option(HBF_INSTALL "Give `cmake --install` its rules, and make the manual pages" ${top_level})
option(HBF_WERROR "Make warnings errors" OFF)
set(HBF_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_compile_definitions(_GNU_SOURCE)

if(HBF_SANITIZE)
  add_compile_options(-fsanitize=${HBF_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${HBF_SANITIZE})
endif()

add_library(hbf_warnings INTERFACE)
target_compile_options(hbf_warnings INTERFACE
  -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
  $<$<BOOL:${HBF_WERROR}>:-Werror>)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
if(HBF_INSTALL)
  include(GNUInstallDirs)
endif()
include(tools/package/library.cmake)

add_subdirectory(lib)
add_subdirectory(proto)

if(HBF_PROGRAMS)
  pkg_check_modules(ZMQ REQUIRED IMPORTED_TARGET libzmq)
  pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
  add_subdirectory(proto/keys)
  add_subdirectory(daemon)
  add_subdirectory(tools)
  add_subdirectory(systemd)
  add_subdirectory(proto/examples)
endif()

if(HBF_INSTALL)
  add_subdirectory(tools/package)
endif()

if(HBF_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
