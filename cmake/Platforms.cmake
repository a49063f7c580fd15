# Which compilers can build the project, and what each system needs. docs/guide/installing.md has the list.

# The kernels use the vector extensions of GCC and Clang, and GCC has __builtin_shufflevector from 12 on.
set(oldest_GNU 12)
set(oldest_Clang 14)
set(oldest_AppleClang 14)
set(oldest ${oldest_${CMAKE_CXX_COMPILER_ID}})
if(NOT oldest OR CMAKE_CXX_COMPILER_VERSION VERSION_LESS oldest OR CMAKE_CXX_SIMULATE_ID STREQUAL "MSVC")
  message(FATAL_ERROR " Ondelet needs GCC 12 or Clang 14 or later (on Windows, for MinGW-w64), not "
                      "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION} ${CMAKE_CXX_SIMULATE_ID}")
endif()

list(LENGTH CMAKE_OSX_ARCHITECTURES architectures)
if(architectures GREATER 1)
  message(FATAL_ERROR " Ondelet builds for one architecture at a time, not for ${CMAKE_OSX_ARCHITECTURES}")
endif()

set(platform_flags "")
if(WIN32 AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # On Windows, GCC spills AVX registers with aligned moves to a stack that it has not aligned.
  set(platform_flags -Wa,-muse-unaligned-vector-move -Wa,-mbig-obj)
endif()

# Makes a shared library or a plug-in export only the C symbols that start with `prefix`, and on Windows need no DLL of
# the compiler's. Windows exports what the sources mark.
function(ondelet_export_only target prefix)
  if(WIN32)
    target_link_options(${target} PRIVATE -static)
  elseif(APPLE)
    file(CONFIGURE OUTPUT ${target}.exports CONTENT "_${prefix}*\n")
    target_link_options(${target} PRIVATE LINKER:-exported_symbols_list,${CMAKE_CURRENT_BINARY_DIR}/${target}.exports)
  else()
    file(CONFIGURE OUTPUT ${target}.exports CONTENT "{ global: ${prefix}*; local: *; };\n")
    target_link_options(${target} PRIVATE LINKER:--version-script=${CMAKE_CURRENT_BINARY_DIR}/${target}.exports)
  endif()
endfunction()

# Puts one of the C++ libraries into a target, which then needs no other file of ours.
function(ondelet_embed target library)
  if(BUILD_SHARED_LIBS)
    get_target_property(parts ${library} SOURCES)
    target_sources(${target} PRIVATE ${parts})
    target_link_libraries(${target} PRIVATE Threads::Threads)
  else()
    target_link_libraries(${target} PRIVATE ${library})
  endif()
endfunction()
