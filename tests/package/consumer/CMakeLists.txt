# An outside project. It takes hbf from the git repository at HBF_URL, or else an installed one.
cmake_minimum_required(VERSION 3.18)
project(consumer LANGUAGES C)

if(HBF_URL)
  include(FetchContent)
  FetchContent_Declare(hbf GIT_REPOSITORY ${HBF_URL} GIT_TAG main)
  FetchContent_MakeAvailable(hbf)
else()
  find_package(hbf 0.1 REQUIRED)
endif()

add_executable(shared consumer.c)
target_link_libraries(shared PRIVATE hbf::hbf hbf::proto)

add_executable(static consumer.c)
target_link_libraries(static PRIVATE hbf::hbf_static hbf::proto_static)
