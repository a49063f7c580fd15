# The filter needs neither HDF5's headers nor its library: see host.hpp.
add_library(ondelet_hdf5 MODULE dataset.cpp filter.cpp host.cpp parameters.cpp)
ondelet_configure(ondelet_hdf5)
ondelet_embed(ondelet_hdf5 ondelet_codec)
ondelet_export_only(ondelet_hdf5 H5PL)
target_link_libraries(ondelet_hdf5 PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(ondelet_hdf5 PROPERTIES UNITY_BUILD ${ONDELET_UNITY})

if(SKBUILD)
  install(TARGETS ondelet_hdf5 LIBRARY DESTINATION ondelet/_hdf5_plugin COMPONENT python)
else()
  set(ONDELET_HDF5_PLUGIN_DIR ${CMAKE_INSTALL_LIBDIR}/hdf5/plugin CACHE STRING "Where to install the HDF5 filter")
  install(TARGETS ondelet_hdf5 LIBRARY DESTINATION ${ONDELET_HDF5_PLUGIN_DIR})
endif()
