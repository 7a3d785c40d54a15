hbf_add_python_tests(messages client examples keys signs)
hbf_add_python_tests(FULL install octave)
set_property(TEST clients/messages clients/client clients/examples clients/keys clients/signs
  clients/octave APPEND PROPERTY ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/proto/python
  HBF_EXAMPLE_CLIENT=$<TARGET_FILE:example_client>)
