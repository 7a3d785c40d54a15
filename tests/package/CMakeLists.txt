# These install nothing. check.sh, which `./run package --check` runs, tries the real package.
hbf_add_python_tests(completion help maintainer_scripts)

# A sanitizer adds symbols and a library of its own, and such a build has no manual pages.
if(HBF_INSTALL AND NOT HBF_SANITIZE)
  hbf_add_python_tests(libraries manual)
  set_property(TEST package/libraries package/manual APPEND PROPERTY ENVIRONMENT
    HBF_BUILD=${PROJECT_BINARY_DIR})
endif()

# Here only for the linters; installed.py builds it as an outside project would.
add_library(package_consumer OBJECT consumer/consumer.c)
target_link_libraries(package_consumer PRIVATE hbf::hbf hbf::proto hbf_warnings)
