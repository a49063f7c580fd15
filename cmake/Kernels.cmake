# Compiles every file of kernels/isa once per instruction set. No other file gets an instruction-set flag.
file(GLOB kernel_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cpp/src/kernels/isa/*.cpp)

function(ondelet_add_kernels level)
  add_library(ondelet_${level} OBJECT ${kernel_sources})
  ondelet_configure(ondelet_${level})
  target_compile_definitions(ondelet_${level} PRIVATE ONDELET_TARGET=${level})
  target_compile_options(ondelet_${level} PRIVATE ${ARGN})
  target_sources(ondelet PRIVATE $<TARGET_OBJECTS:ondelet_${level}>)
endfunction()

ondelet_add_kernels(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  ondelet_add_kernels(avx2 -march=x86-64-v3)
  ondelet_add_kernels(avx512 -march=x86-64-v4)
  ondelet_add_kernels(avx512_vnni -march=x86-64-v4 -mavx512vnni)
endif()
