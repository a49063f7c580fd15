include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/ondelet)
install(TARGETS ondelet ondelet_codec ondelet_decoder EXPORT ondelet-targets)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/cpp/include/ondelet DESTINATION include)
install(EXPORT ondelet-targets NAMESPACE ondelet:: DESTINATION ${config_dir})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/ondelet-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_SOURCE_DIR}/cmake/ondelet-config.cmake ${PROJECT_BINARY_DIR}/ondelet-config-version.cmake
        DESTINATION ${config_dir})
