find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

pybind11_add_module(_probe NO_EXTRAS probe.cpp)
ondelet_configure(_probe)
target_compile_options(_probe PRIVATE -O2)
target_link_libraries(_probe PRIVATE ondelet_codec)
set_target_properties(_probe PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
