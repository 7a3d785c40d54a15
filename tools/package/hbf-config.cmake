# find_package(hbf) gives hbf::hbf and hbf::proto, and hbf::hbf_static and hbf::proto_static.

# Only hbf::hbf_static needs the development files of OpenBLAS and LAPACKE.
find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(HBF_ALGEBRA QUIET IMPORTED_TARGET lapacke openblas)
endif()

include("${CMAKE_CURRENT_LIST_DIR}/hbf-targets.cmake")
