cmake_minimum_required(VERSION 3.20)
project(ondelet_c_example LANGUAGES C)

if(NOT TARGET ondelet::c)
  find_package(ondelet REQUIRED)
endif()

add_executable(ondelet_c_example example.c)
target_link_libraries(ondelet_c_example PRIVATE ondelet::c)
