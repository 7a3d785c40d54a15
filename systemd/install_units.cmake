# Runs at install time, since the units name the programs in full, and `cmake --install --prefix`
# and CPack choose the prefix only then. It is given `bindir`, and `drafts`, a folder to work in.
get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
get_filename_component(bindir "${bindir}" ABSOLUTE BASE_DIR "${prefix}")
file(READ "${CMAKE_CURRENT_LIST_DIR}/hardening.in" hardening)
string(STRIP "${hardening}" hardening)

# Several installations from one build may run at once.
string(MD5 destination "$ENV{DESTDIR}${prefix}")
foreach(unit hbfd@.service hbf-monitor.service)
  set(draft "${drafts}/${destination}/${unit}")
  configure_file("${CMAKE_CURRENT_LIST_DIR}/${unit}.in" "${draft}" @ONLY)
  file(INSTALL "${draft}" DESTINATION "${CMAKE_INSTALL_PREFIX}/lib/systemd/system"
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
endforeach()
file(REMOVE_RECURSE "${drafts}/${destination}")
