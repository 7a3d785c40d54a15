add_library(hbfproto STATIC message.c payload.c)
target_include_directories(hbfproto PUBLIC include)
target_link_libraries(hbfproto PRIVATE hbf_warnings m)

# Shared by hbfd and hbf, and no part of the public library.
add_library(hbf_endpoint STATIC endpoint/endpoint_syntax.c)
target_include_directories(hbf_endpoint PUBLIC endpoint)
target_link_libraries(hbf_endpoint PRIVATE hbf_warnings)
