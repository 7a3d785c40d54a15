# The first cache of the build from which the .deb is made.
function(choose name type value)
  set(${name} "${value}" CACHE ${type} "" FORCE)
endfunction()

choose(CMAKE_INSTALL_PREFIX PATH /usr)
choose(HBF_INSTALL_PYTHONDIR STRING lib/python3/dist-packages)
choose(HBF_TESTS BOOL OFF)

# Debian's hardening, without the -O2 that dpkg-buildflags would bring.
choose(CMAKE_C_FLAGS STRING "-fstack-protector-strong -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2")
choose(CMAKE_EXE_LINKER_FLAGS STRING -Wl,-z,relro,-z,now,--as-needed)
choose(CMAKE_SHARED_LINKER_FLAGS STRING -Wl,-z,relro,-z,now,--as-needed)
