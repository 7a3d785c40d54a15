include(GNUInstallDirs)

# systemd looks in lib, whatever the folder for libraries is.
install(CODE "
  set(bindir \"${CMAKE_INSTALL_BINDIR}\")
  set(drafts \"${CMAKE_CURRENT_BINARY_DIR}\")
  include(\"${CMAKE_CURRENT_SOURCE_DIR}/install_units.cmake\")")
install(FILES hbf.sysusers DESTINATION lib/sysusers.d RENAME hbf.conf)
