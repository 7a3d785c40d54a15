add_library(hbfproto_objects OBJECT message.c payload.c)
target_include_directories(hbfproto_objects PRIVATE include)
target_link_libraries(hbfproto_objects PRIVATE hbf_warnings)
hbf_add_public_library(proto hbfproto hbfproto_objects)
add_library(hbfproto ALIAS hbfproto_static)

if(NOT HBF_PROGRAMS AND NOT HBF_TESTS)
  return()
endif()

# The rest is for hbfd and hbf, and no part of the public library.
add_library(hbf_endpoint STATIC endpoint/endpoint_syntax.c endpoint/ipc_probe.c)
target_include_directories(hbf_endpoint PUBLIC endpoint)
target_link_libraries(hbf_endpoint PRIVATE hbf_warnings)

add_library(hbf_text STATIC text/names.c text/printable.c)
target_include_directories(hbf_text PUBLIC text PRIVATE ${PROJECT_SOURCE_DIR}/lib/include)
target_link_libraries(hbf_text PRIVATE hbf_warnings)

# Reads what GNU Radio's ZeroMQ sinks send.
add_library(hbf_gnuradio_read STATIC gnuradio/pmt_read.c gnuradio/stream_read.c)
target_include_directories(hbf_gnuradio_read PUBLIC gnuradio)
target_link_libraries(hbf_gnuradio_read PRIVATE hbf_warnings)

# And writes what its sources read.
add_library(hbf_gnuradio_write STATIC gnuradio/gr_writer.c)
target_include_directories(hbf_gnuradio_write PUBLIC gnuradio)
target_link_libraries(hbf_gnuradio_write PRIVATE hbf_warnings)

# The daemon's rounding of weights, which `hbf sim formats` scores.
add_library(hbf_quantiser STATIC quantiser/quantiser.c)
target_include_directories(hbf_quantiser PUBLIC quantiser)
target_link_libraries(hbf_quantiser PUBLIC libhbf hbfproto PRIVATE hbf_warnings m)
