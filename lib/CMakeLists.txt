add_library(libhbf INTERFACE)
target_include_directories(libhbf INTERFACE include)
