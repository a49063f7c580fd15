#pragma once

// What every kernel file starts from. Those files are compiled once per instruction set, so all they define
// has internal linkage and they call no inline function or template from elsewhere, std's and Eigen's included: the
// linker could otherwise hand AVX code to a CPU without it.

#include <cstddef>
#include <cstdint>

#include "base/assert.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::kernels {

constexpr CpuLevel kTarget = CpuLevel::ONDELET_TARGET;
constexpr int kVectorBytes = kTarget < CpuLevel::avx2 ? 16 : kTarget == CpuLevel::avx2 ? 32 : 64;

template <class T, int bytes>
struct VectorOf {
  using Type __attribute__((vector_size(bytes))) = T;
};

/// One register of T.
template <class T, int bytes = kVectorBytes>
using Vector = typename VectorOf<T, bytes>::Type;

template <class T>
constexpr int kLanes = kVectorBytes / static_cast<int>(sizeof(T));

template <class T, int bytes = kVectorBytes>
static inline Vector<T, bytes> load(const T* source) {
  Vector<T, bytes> value;
  __builtin_memcpy(&value, source, sizeof value);
  return value;
}

template <class T, class V>
static inline void store(T* target, V value) {
  __builtin_memcpy(target, &value, sizeof value);
}

template <class T>
static inline Vector<T> splat(T value) {
  return value - Vector<T>{};
}

template <class To, class From>
static inline To bit_cast(From value) {
  static_assert(sizeof(To) == sizeof(From));
  To result;
  __builtin_memcpy(&result, &value, sizeof result);
  return result;
}

template <class V>
static inline V min(V a, V b) {
  return a < b ? a : b;
}

template <class V>
static inline V max(V a, V b) {
  return a > b ? a : b;
}

}  // namespace ondelet::kernels
