hbf_add_python_tests(metrics service)
hbf_add_python_tests(FULL page prometheus)
