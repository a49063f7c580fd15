# The library's parts, as object libraries, and the installed libraries that are put together from them.
include(CheckCXXSourceCompiles)

set(source_root ${PROJECT_SOURCE_DIR}/cpp/src)

# Kernels are compiled once for each instruction set. No other file gets an instruction-set flag.
set(cpu_levels baseline)
check_cxx_source_compiles("int main() { return __x86_64__; }" ONDELET_X86_64)
if(ONDELET_X86_64)
  list(APPEND cpu_levels avx2 avx512 avx512_vnni)
endif()
check_cxx_source_compiles("int main() { return __aarch64__; }" ONDELET_AARCH64)
if(ONDELET_AARCH64)
  list(APPEND cpu_levels neon_dotprod)
endif()
set(neon_dotprod_flags -march=armv8.2-a+dotprod)
# g++ otherwise builds a vector constant from an integer register each time round a loop, instead of loading it.
set(load_constants $<$<CXX_COMPILER_ID:GNU>:-mtune-ctrl=^inter_unit_moves_to_vec>)
set(avx2_flags -march=x86-64-v3 ${load_constants})
set(avx512_flags -march=x86-64-v4 ${load_constants})
set(avx512_vnni_flags ${avx512_flags} -mavx512vnni)
# These are the families that set kUsesDotProducts.
set(dot_product_sources "/codec/lossy/simd/network.cpp$")
add_custom_target(ondelet_kernels)
# Without masks, g++ vectorises arithmetic after a comparison only if it may not trap. No result changes.
set_source_files_properties(${source_root}/codec/simd/color_mix.cpp ${source_root}/codec/lossy/simd/masking.cpp
                            PROPERTIES COMPILE_OPTIONS -fno-trapping-math)

# Most parts leave their hottest loops to kernels, and g++ compiles them in two thirds of the time at -O2.
set(quick_flags -O2 -ftree-vectorize -fvect-cost-model=dynamic -funswitch-loops)
set(parts_with_hot_loops exact_dec lossy_dec lossy_enc mixed_dec)

# Makes ondelet_NAME from the folders given, without those below them, and a target for each instruction set from the
# kernels in their `simd` folders. Appends the objects of all these to the list named `group`.
function(ondelet_add_part group name)
  set(sources "")
  set(kernels "")
  foreach(folder IN LISTS ARGN)
    file(GLOB found CONFIGURE_DEPENDS ${source_root}/${folder}/*.cpp)
    # Each batch parses the same headers and compiles the same containers, so these folders take in those below them.
    string(REGEX REPLACE "^(transform|restore|methods)/.*" "\\1" batch ${folder})
    string(MAKE_C_IDENTIFIER ${batch} batch)
    set_source_files_properties(${found} PROPERTIES UNITY_GROUP ${batch})
    list(APPEND sources ${found})
    file(GLOB found CONFIGURE_DEPENDS ${source_root}/${folder}/simd/*.cpp)
    list(APPEND kernels ${found})
  endforeach()

  if(sources)
    add_library(ondelet_${name} OBJECT ${sources})
    ondelet_configure(ondelet_${name})
    set_target_properties(ondelet_${name} PROPERTIES UNITY_BUILD ${ONDELET_UNITY} UNITY_BUILD_MODE GROUP)
    if(NOT name IN_LIST parts_with_hot_loops)
      target_compile_options(ondelet_${name} PRIVATE "$<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU>>:${quick_flags}>")
    endif()
    if(ONDELET_UNITY)
      # g++ takes each file of a batch for a header.
      target_compile_options(ondelet_${name} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
    endif()
    list(APPEND ${group} $<TARGET_OBJECTS:ondelet_${name}>)
  endif()

  foreach(level IN LISTS cpu_levels)
    if(level MATCHES "vnni|dotprod")
      list(FILTER kernels INCLUDE REGEX ${dot_product_sources})
    endif()
    if(kernels)
      set(target ondelet_${name}_${level})
      add_library(${target} OBJECT ${kernels})
      ondelet_configure(${target})
      target_compile_definitions(${target} PRIVATE ONDELET_TARGET=${level})
      target_compile_options(${target} PRIVATE ${${level}_flags})
      set_target_properties(${target} PROPERTIES UNITY_BUILD OFF)
      add_dependencies(ondelet_kernels ${target})
      list(APPEND ${group} $<TARGET_OBJECTS:${target}>)
    endif()
  endforeach()
  set(${group} ${${group}} PARENT_SCOPE)
endfunction()

# Sets `result` to the folders given and all below them, but for those of kernels.
function(ondelet_folders_under result)
  set(folders ${ARGN})
  foreach(top IN LISTS ARGN)
    file(GLOB_RECURSE entries CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${source_root} ${source_root}/${top}/*/)
    list(FILTER entries EXCLUDE REGEX "/simd$|\\.")
    list(APPEND folders ${entries})
  endforeach()
  set(${result} ${folders} PARENT_SCOPE)
endfunction()

# Makes the installed library ondelet::NAME from objects.
function(ondelet_add_library name)
  set(target ondelet_${name})
  if(name STREQUAL ondelet)
    set(target ondelet)
  endif()
  add_library(${target} ${ARGN})
  add_library(ondelet::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${ONDELET_UNITY})
  ondelet_configure(${target})
  # Releases keep source compatibility but not the ABI, so a shared library's name has the whole version.
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} SOVERSION ${PROJECT_VERSION} LINKER_LANGUAGE CXX)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
                                              $<INSTALL_INTERFACE:include>)
  target_link_libraries(${target} PRIVATE Threads::Threads)
endfunction()

ondelet_add_part(decoding base base simd)
foreach(part container entropy lifting)
  ondelet_add_part(decoding ${part} ${part})
endforeach()
ondelet_add_part(encoding rd rd)

# Each folder of codec/ is a default coder, with its encoder in enc/. What they share lies beside them.
ondelet_add_part(decoding shared_dec codec)
ondelet_add_part(encoding shared_enc codec/enc)
file(GLOB coders CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${source_root}/codec ${source_root}/codec/*)
list(FILTER coders EXCLUDE REGEX "^(simd|enc)$|\\.")
foreach(coder IN LISTS coders)
  ondelet_add_part(decoding ${coder}_dec codec/${coder})
  ondelet_add_part(encoding ${coder}_enc codec/${coder}/enc)
endforeach()
ondelet_add_part(decoding decode api api/decode)
ondelet_add_part(encoding encode api/encode)

ondelet_folders_under(folders transform spline emd restore)
ondelet_add_part(research toolkit ${folders})
target_link_libraries(ondelet_toolkit PRIVATE Eigen3::Eigen)
ondelet_folders_under(folders methods)
ondelet_add_part(research methods ${folders})

set(lists ${source_root}/libraries)
ondelet_add_library(decoder ${decoding} ${lists}/default_decoders.cpp ${lists}/decoder.cpp)
ondelet_add_library(codec ${decoding} ${encoding} ${lists}/default_decoders.cpp ${lists}/default_coders.cpp
                    ${lists}/decoder.cpp ${lists}/codec.cpp)
ondelet_add_library(ondelet ${decoding} ${encoding} ${research} ${lists}/default_decoders.cpp
                    ${lists}/default_coders.cpp ${lists}/ondelet.cpp)
