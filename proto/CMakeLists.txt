add_library(hbfproto STATIC message.c)
target_include_directories(hbfproto PUBLIC include)
target_link_libraries(hbfproto PRIVATE hbf_warnings)
