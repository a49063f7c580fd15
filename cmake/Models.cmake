# Turns each trained model into a list of numbers that its coder includes, so that no file is needed at run time.
file(GLOB models CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cpp/src/codec/lossy/models/*.bin)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${models})
foreach(model IN LISTS models)
  get_filename_component(name ${model} NAME_WE)
  file(READ ${model} digits HEX)
  string(REGEX REPLACE "(..)" "0x\\1," numbers "${digits}")
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/models/lossy_${name}.inc CONTENT "${numbers}\n")
endforeach()
set_source_files_properties(cpp/src/codec/lossy/built_in_models.cpp PROPERTIES INCLUDE_DIRECTORIES
                            ${PROJECT_BINARY_DIR}/models)
