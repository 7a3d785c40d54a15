# Writes the units into the folder `units`, for programs in `bindir`.
file(READ ${CMAKE_CURRENT_LIST_DIR}/hardening.in hardening)
string(STRIP "${hardening}" hardening)
foreach(unit hbfd@.service hbf-monitor.service)
  configure_file(${CMAKE_CURRENT_LIST_DIR}/${unit}.in ${units}/${unit} @ONLY)
endforeach()
