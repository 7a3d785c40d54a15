foreach(name npy ofdm_link qam_link recording)
  hbf_add_test(${name} hbf_tools)
endforeach()

hbf_add_python_tests(bad_files bench demo feed files formats inspect keygen record sim solve status
  sweeps watch)
