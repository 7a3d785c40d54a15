# Debian's own Python sees the python3-* packages whatever comes first on the PATH.
foreach(name demo feed sim solve status sweeps watch)
  add_test(NAME tools/${name} COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider
    ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
  set_tests_properties(tools/${name} PROPERTIES TIMEOUT 300
    ENVIRONMENT "HBF=$<TARGET_FILE:hbf>;HBFD=$<TARGET_FILE:hbfd>")
endforeach()

hbf_add_test(ofdm_link hbf_tools)
hbf_add_test(qam_link hbf_tools)
