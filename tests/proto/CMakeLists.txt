hbf_add_test(message hbfproto)
hbf_add_test(payload hbfproto)
