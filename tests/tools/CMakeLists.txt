hbf_add_python_tests(bench demo feed sim solve status sweeps watch)
hbf_add_python_tests(keygen record)

hbf_add_test(recording hbf_tools)
hbf_add_python_tests(bad_files files inspect)

hbf_add_test(npy hbf_tools)
hbf_add_test(ofdm_link hbf_tools)
hbf_add_test(qam_link hbf_tools)
hbf_add_python_tests(formats)
