# Other builds only compile it, for the linters.
add_library(zmq_handover OBJECT handover.c)
target_link_libraries(zmq_handover PRIVATE hbf_warnings PkgConfig::ZMQ)

if(HBF_SANITIZE MATCHES thread)
  foreach(program hbf hbfd)
    target_link_libraries(${program} PRIVATE zmq_handover)
    target_link_options(${program} PRIVATE
      LINKER:--wrap=zmq_msg_close,--wrap=zmq_msg_init_data,--wrap=zmq_msg_recv,--wrap=zmq_msg_send)
  endforeach()
endif()
