#pragma once

namespace ondelet::kernels {

/// Each level has all the instructions of those before it. On ARM, `baseline` is NEON.
#ifdef __aarch64__
enum class CpuLevel { baseline, neon_dotprod, avx2, avx512, avx512_vnni };
#else
enum class CpuLevel { baseline, avx2, avx512, avx512_vnni };
#endif

/// The best level that this CPU runs.
CpuLevel supported_level();
/// The supported level, capped by the variable ONDELET_CPU.
CpuLevel active_level();

/// A family of kernels is a struct of function pointers. Its file, in a folder named simd, specialises this once per
/// level.
template <class Family, CpuLevel level>
const Family& compiled();

/// Only the families that say so are compiled for the levels that add only dot products of bytes, VNNI and NEON's;
/// cmake/Parts.cmake lists their files.
template <class Family>
inline constexpr bool kUsesDotProducts = false;

template <class Family>
const Family& at_level([[maybe_unused]] CpuLevel level) {
#ifdef __x86_64__
  if constexpr (kUsesDotProducts<Family>) {
    if (level == CpuLevel::avx512_vnni) return compiled<Family, CpuLevel::avx512_vnni>();
  }
  if (level >= CpuLevel::avx512) return compiled<Family, CpuLevel::avx512>();
  if (level == CpuLevel::avx2) return compiled<Family, CpuLevel::avx2>();
#elif defined(__aarch64__)
  if constexpr (kUsesDotProducts<Family>) {
    if (level == CpuLevel::neon_dotprod) return compiled<Family, CpuLevel::neon_dotprod>();
  }
#endif
  return compiled<Family, CpuLevel::baseline>();
}

template <class Family>
const Family& active() {
  return at_level<Family>(active_level());
}

}  // namespace ondelet::kernels
