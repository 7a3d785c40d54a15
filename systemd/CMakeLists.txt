include(GNUInstallDirs)

# The units name the programs in full, and `cmake --install --prefix` and CPack choose the prefix
# only when they install.
set(units ${CMAKE_CURRENT_BINARY_DIR}/units)
install(CODE "
  set(units \"${units}\")
  get_filename_component(bindir \"\${CMAKE_INSTALL_PREFIX}\" ABSOLUTE)
  get_filename_component(bindir \"${CMAKE_INSTALL_BINDIR}\" ABSOLUTE BASE_DIR \"\${bindir}\")
  include(\"${CMAKE_CURRENT_SOURCE_DIR}/write_units.cmake\")")

# systemd looks in lib, whatever the folder for libraries is.
install(FILES ${units}/hbfd@.service ${units}/hbf-monitor.service DESTINATION lib/systemd/system)
install(FILES hbf.sysusers DESTINATION lib/sysusers.d RENAME hbf.conf)
