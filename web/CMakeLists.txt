# The decoder as WebAssembly, and around it the module and the viewer, in this build's web/dist.
add_executable(ondelet_wasm bridge.cpp ../capi/boundary.cpp ../capi/reading.cpp)
ondelet_configure(ondelet_wasm)
ondelet_embed(ondelet_wasm ondelet_decoder)
target_include_directories(ondelet_wasm PRIVATE ../capi/include)
target_compile_definitions(ondelet_wasm PRIVATE ONDELET_VERSION="${PROJECT_VERSION}")
set_target_properties(ondelet_wasm PROPERTIES OUTPUT_NAME ondelet SUFFIX .wasm UNITY_BUILD ${ONDELET_UNITY})

set(exports open_host open_series close message get_info get_metadata decode_shape decode)
list(JOIN exports ",_ondelet_" exports)
# The objects are optimised already. A higher level here would need a later Binaryen than conda-forge pairs with this
# Emscripten.
target_link_options(ondelet_wasm PRIVATE -O1 -g0 --no-entry -sSTANDALONE_WASM -sASSERTIONS=0 -sFILESYSTEM=0
                    -sALLOW_MEMORY_GROWTH -sSTACK_SIZE=1MB -Wl,--stack-first
                    -sEXPORTED_FUNCTIONS=_malloc,_free,_ondelet_${exports})

add_custom_target(ondelet_web ALL
                  COMMAND ${CMAKE_COMMAND} -DSOURCE=${CMAKE_CURRENT_SOURCE_DIR} -DBUILD=${CMAKE_CURRENT_BINARY_DIR}
                          -DVERSION=${PROJECT_VERSION} -P ${CMAKE_CURRENT_SOURCE_DIR}/bundle.cmake
                  DEPENDS ondelet_wasm VERBATIM)
