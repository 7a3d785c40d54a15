# These need GNU Radio itself, so each is added with hbf_add_python_tests(FULL NAME).
hbf_add_python_tests(FULL output)
hbf_add_python_tests(FULL flowgraph)
hbf_add_python_tests(FULL input)
