find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

file(GLOB binding_sources CONFIGURE_DEPENDS *.cpp)
pybind11_add_module(_core NO_EXTRAS ${binding_sources})
ondelet_configure(_core)
# Bindings do no numerical work, and compile much faster this way.
target_compile_options(_core PRIVATE -O1)
set_target_properties(_core PROPERTIES UNITY_BUILD ${ONDELET_UNITY} UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(_core PRIVATE ondelet)
if(WIN32)
  ondelet_export_only(_core PyInit_)
  # Python's headers before 3.12 learn this only from MSVC.
  target_compile_definitions(_core PRIVATE $<$<EQUAL:${CMAKE_SIZEOF_VOID_P},8>:MS_WIN64=>)
endif()

if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION ondelet COMPONENT python)
endif()
