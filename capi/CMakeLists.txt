# The C interface is always a shared library, whose ABI every release keeps.
add_library(ondelet_c SHARED boundary.cpp reading.cpp writing.cpp)
add_library(ondelet::c ALIAS ondelet_c)
ondelet_configure(ondelet_c)
ondelet_embed(ondelet_c ondelet_codec)
ondelet_export_only(ondelet_c ondelet_)
target_compile_definitions(ondelet_c PRIVATE ONDELET_VERSION="${PROJECT_VERSION}")
target_include_directories(ondelet_c PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                            $<INSTALL_INTERFACE:include>)
set_target_properties(ondelet_c PROPERTIES EXPORT_NAME c SOVERSION 1 INTERFACE_COMPILE_FEATURES ""
                                           UNITY_BUILD ${ONDELET_UNITY})

install(TARGETS ondelet_c EXPORT ondelet-targets)
install(DIRECTORY include/ondelet DESTINATION include)

# The prefix is found from the file's own place, so that `cmake --install --prefix` works.
file(RELATIVE_PATH prefix_from_here ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(ondelet.pc.in ondelet.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ondelet.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
