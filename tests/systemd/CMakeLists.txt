hbf_add_test(pulse libhbf)
target_sources(test_systemd_pulse PRIVATE ${PROJECT_SOURCE_DIR}/daemon/pulse.c)
target_include_directories(test_systemd_pulse PRIVATE ${PROJECT_SOURCE_DIR}/daemon)

hbf_add_python_tests(bus journal notify watchdog)
set_property(TEST systemd/bus APPEND PROPERTY ENVIRONMENT
  PYTHONPATH=${PROJECT_SOURCE_DIR}/proto/python)
hbf_add_python_tests(FULL container units)
