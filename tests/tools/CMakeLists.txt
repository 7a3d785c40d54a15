# Debian's own Python sees the python3-* packages whatever comes first on the PATH.
foreach(name solve)
  add_test(NAME tools/${name} COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider
    ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
  set_tests_properties(tools/${name} PROPERTIES TIMEOUT 300 ENVIRONMENT HBF=$<TARGET_FILE:hbf>)
endforeach()
