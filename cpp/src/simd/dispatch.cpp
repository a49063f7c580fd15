#include "simd/dispatch.hpp"

#include <algorithm>
#include <cstdlib>
#include <iterator>
#include <string_view>

#if defined(__aarch64__) && defined(__linux__)
#include <sys/auxv.h>
#endif

#include "base/check.hpp"
#include "ondelet/execution.hpp"

namespace ondelet {
namespace kernels {
namespace {

/// By `CpuLevel`.
#ifdef __aarch64__
constexpr std::string_view kLevelNames[] = {"neon", "neon-dotprod", "avx2", "avx512", "avx512-vnni"};
#else
constexpr std::string_view kLevelNames[] = {"baseline", "avx2", "avx512", "avx512-vnni"};
#endif

CpuLevel capped_level() {
  const char* given = std::getenv("ONDELET_CPU");
  const std::string_view cap = given == nullptr ? "" : given;
  if (cap.empty()) return supported_level();
  const auto* const found = std::find(std::begin(kLevelNames), std::end(kLevelNames), cap);
  if (found != std::end(kLevelNames)) return std::min(supported_level(), static_cast<CpuLevel>(found - kLevelNames));
  require(cap == "baseline" || cap == "neon" || cap == "neon-dotprod", "ONDELET_CPU=", cap,
          ": must be baseline, avx2, avx512, avx512-vnni, neon or neon-dotprod");
  return CpuLevel::baseline;
}

}  // namespace

CpuLevel supported_level() {
#ifdef __x86_64__
  // Named one by one, since older compilers do not know the x86-64-v3 and v4 groups here.
  if (!(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2"))) {
    return CpuLevel::baseline;
  }
  if (!(__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))) {
    return CpuLevel::avx2;
  }
  return __builtin_cpu_supports("avx512vnni") ? CpuLevel::avx512_vnni : CpuLevel::avx512;
#elif defined(__ARM_FEATURE_DOTPROD)
  return CpuLevel::neon_dotprod;
#elif defined(__aarch64__) && defined(__linux__)
  return (getauxval(AT_HWCAP) & HWCAP_ASIMDDP) != 0 ? CpuLevel::neon_dotprod : CpuLevel::baseline;
#else
  return CpuLevel::baseline;
#endif
}

CpuLevel active_level() {
  static const CpuLevel level = capped_level();
  return level;
}

}  // namespace kernels

std::string_view cpu_level() { return kernels::kLevelNames[static_cast<int>(kernels::active_level())]; }

}  // namespace ondelet
