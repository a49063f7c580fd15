#include "simd/dispatch.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string_view>

#include "base/check.hpp"
#include "ondelet/execution.hpp"

namespace ondelet {
namespace kernels {
namespace {

constexpr std::array<std::string_view, 4> kLevelNames = {"baseline", "avx2", "avx512", "avx512-vnni"};

CpuLevel capped_level() {
  const char* cap = std::getenv("ONDELET_CPU");
  if (cap == nullptr || *cap == '\0') return supported_level();
  if (std::string_view(cap) == "neon") return CpuLevel::baseline;
  const auto position = std::find(kLevelNames.begin(), kLevelNames.end(), cap) - kLevelNames.begin();
  require(position < Index{kLevelNames.size()}, "ONDELET_CPU=", cap,
          ": must be baseline, avx2, avx512, avx512-vnni or neon");
  return std::min(supported_level(), static_cast<CpuLevel>(position));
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
#else
  return CpuLevel::baseline;
#endif
}

CpuLevel active_level() {
  static const CpuLevel level = capped_level();
  return level;
}

}  // namespace kernels

std::string_view cpu_level() {
  const std::string_view name = kernels::kLevelNames[static_cast<int>(kernels::active_level())];
#ifdef __aarch64__
  return name == "baseline" ? "neon" : name;
#else
  return name;
#endif
}

}  // namespace ondelet
