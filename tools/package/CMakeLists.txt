# What `cmake --install` delivers, beside the libraries (library.cmake) and the units (systemd/).
include(CMakePackageConfigHelpers)

set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/hbf)
write_basic_package_version_file(hbf-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT hbf NAMESPACE hbf:: FILE hbf-targets.cmake DESTINATION ${cmake_folder})
install(FILES hbf-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/hbf-config-version.cmake
  DESTINATION ${cmake_folder})

# Paths start from the file's own place, so that the installed tree can move. OpenBLAS and LAPACKE
# are not in Requires.private, with which even users of the shared library would need their headers.
function(hbf_add_pkg_config name description)
  file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  list(JOIN ARGN " " private_libraries)
  configure_file(library.pc.in ${name}.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.pc
    DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

set(algebra ${LAPACKE_LDFLAGS} ${OPENBLAS_STATIC_LDFLAGS})
list(REMOVE_DUPLICATES algebra)
# openblas.pc leaves out what a static libgfortran needs.
find_library(HBF_QUADMATH libquadmath.a PATHS ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES} NO_DEFAULT_PATH)
if(HBF_QUADMATH AND -lgfortran IN_LIST algebra)
  list(APPEND algebra -lquadmath)
endif()
hbf_add_pkg_config(hbf "Hybrid precoding for massive-MIMO arrays" ${algebra} -lm)
hbf_add_pkg_config(hbfproto "Messages to and from hbfd, the hybrid precoding daemon" -lm)

if(NOT HBF_PROGRAMS)
  return()
endif()

# In one folder, since `hbf demo` looks for the hbfd beside itself.
install(TARGETS hbf hbfd)
foreach(program hbf hbfd)
  install(FILES completion.sh RENAME ${program}
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()

find_program(HBF_PYTHON python3 HINTS /usr/bin REQUIRED)
execute_process(OUTPUT_VARIABLE site_packages OUTPUT_STRIP_TRAILING_WHITESPACE
  COMMAND ${HBF_PYTHON} -c "import os, sysconfig as s
print(os.path.relpath(s.get_path('purelib'), s.get_path('data')))")
set(HBF_INSTALL_PYTHONDIR ${site_packages} CACHE STRING "The Python client's place in the prefix")
install(DIRECTORY ${PROJECT_SOURCE_DIR}/proto/python/hbf DESTINATION ${HBF_INSTALL_PYTHONDIR}
  PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/proto/octave/
  DESTINATION ${CMAKE_INSTALL_DATADIR}/octave/site/m/hbf)

file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/systemd/hbfd.conf
  ${PROJECT_SOURCE_DIR}/proto/examples/client.* ${PROJECT_SOURCE_DIR}/tools/monitor/*.yml
  ${PROJECT_SOURCE_DIR}/tools/gnuradio/*.conf ${PROJECT_SOURCE_DIR}/tools/gnuradio/*.grc)
install(FILES ${examples} DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)

add_subdirectory(manual)
