cmake_minimum_required(VERSION 3.20)
project(ondelet_example LANGUAGES CXX)

if(NOT TARGET ondelet::ondelet)
  find_package(ondelet REQUIRED)
endif()

add_executable(ondelet_example example.cpp)
target_link_libraries(ondelet_example PRIVATE ondelet::ondelet)

add_executable(wavelet_coder wavelet_coder.cpp)
target_link_libraries(wavelet_coder PRIVATE ondelet::ondelet)
