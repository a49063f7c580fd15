# Checks that need no test framework, and so are cheap to build for other CPUs and under sanitizers.
add_executable(check_golden check_golden.cpp)
ondelet_configure(check_golden)
target_compile_options(check_golden PRIVATE -O1)
target_link_libraries(check_golden PRIVATE ondelet)

# Needs clang; `./run fuzz` builds it.
add_executable(fuzz_decode EXCLUDE_FROM_ALL fuzz_decode.cpp)
ondelet_configure(fuzz_decode)
target_link_libraries(fuzz_decode PRIVATE ondelet -fsanitize=fuzzer)

# This puts the example before the project's warnings and lint; the test below builds it as a user would.
add_library(example OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/cpp/example.cpp
                                            ${PROJECT_SOURCE_DIR}/examples/cpp/wavelet_coder.cpp)
ondelet_configure(example)

add_test(NAME golden COMMAND check_golden ${PROJECT_SOURCE_DIR}/tests/golden/files)
add_test(NAME installed_example
         COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DBUILD=${PROJECT_BINARY_DIR}
                 -DGENERATOR=${CMAKE_GENERATOR} -DCOMPILER=${CMAKE_CXX_COMPILER}
                 -P ${CMAKE_CURRENT_SOURCE_DIR}/installed_example.cmake)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  add_test(NAME installed_c
           COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DBUILD=${PROJECT_BINARY_DIR}
                   -DGENERATOR=${CMAKE_GENERATOR} -DLIBDIR=${CMAKE_INSTALL_LIBDIR}
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/installed_c.cmake)
endif()

foreach(library decoder codec)
  add_executable(small_${library} small_library.cpp)
  ondelet_configure(small_${library})
  target_compile_options(small_${library} PRIVATE -O1)
  target_link_libraries(small_${library} PRIVATE ondelet::${library})
  add_test(NAME small_${library} COMMAND small_${library} ${PROJECT_SOURCE_DIR}/tests/golden/files)
endforeach()
target_compile_definitions(small_codec PRIVATE ENCODES)
