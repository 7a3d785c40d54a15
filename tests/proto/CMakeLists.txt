hbf_add_test(message hbfproto)
hbf_add_test(payload hbfproto)
hbf_add_test(pmt_read hbf_gnuradio_read)
hbf_add_test(stream_read hbf_gnuradio_read)
