hbf_add_python_tests(configuration protocol links flags)
