hbf_add_test(message hbfproto)
