find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

file(GLOB binding_sources CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(_core NO_EXTRAS ${binding_sources})
ondelet_configure(_core)
# Bindings do no numerical work, and compile much faster this way.
target_compile_options(_core PRIVATE -O1)
set_target_properties(_core PROPERTIES UNITY_BUILD ${ONDELET_UNITY} UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(_core PRIVATE ondelet)

if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION ondelet COMPONENT python)
endif()
