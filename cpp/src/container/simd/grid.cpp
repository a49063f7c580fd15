#include "container/simd/grid.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

using Reals = Vector<double>;
using RealBits = Vector<std::uint64_t>;

constexpr std::uint64_t kSign = std::uint64_t{1} << 63;
constexpr int kWidth = kLanes<double>;

inline Reals abs_of(Reals value) { return bit_cast<Reals>(bit_cast<RealBits>(value) & ~kSign); }
inline Reals nearest_whole(Reals value) { return value + 0x1.8p52 - 0x1.8p52; }

/// Lanes beyond the end hold zeros.
inline Reals load_some(const double* source, std::ptrdiff_t left) {
  if (left >= kWidth) return load(source);
  Reals some{};
  __builtin_memcpy(&some, source, left * sizeof(double));
  return some;
}

inline void store_some(double* target, std::ptrdiff_t left, Reals some) {
  if (left >= kWidth) {
    store(target, some);
  } else {
    __builtin_memcpy(target, &some, left * sizeof(double));
  }
}

// With x = m 2^n and m within √2 of 1, log2 x = n + (2 / ln 2) artanh z, where z = (m - 1) / (m + 1) is under 0.172.
// Good to 1e-13 for normal numbers.
inline Reals log2_of(Reals positive) {
  constexpr std::uint64_t kOne = 0x3FF0000000000000;
  constexpr std::uint64_t kRootOfHalf = 0x3FE6A09E667F3BCD;
  constexpr std::uint64_t kWhole = 0x4330000000000000;
  const auto bits = bit_cast<RealBits>(positive);
  const RealBits biased = (bits + (kOne - kRootOfHalf)) >> 52;
  const auto m = bit_cast<Reals>(bits - (biased << 52) + kOne);
  const Reals z = (m - 1) / (m + 1);
  const Reals s = z * z;
  const Reals tail = 1.0 / 9 + s * (1.0 / 11 + s * (1.0 / 13 + s * (1.0 / 15)));
  const Reals series = 1 + s * (1.0 / 3 + s * (1.0 / 5 + s * (1.0 / 7 + s * tail)));
  return bit_cast<Reals>(biased | kWhole) - (0x1p52 + 1023) + 2.8853900817779268 * z * series;
}

void locate(const CellRule& given, const double* values, std::ptrdiff_t count, double* indices) {
  const CellRule rule = given;
  const Reals none = splat(__builtin_nan(""));
  const Reals edge = log2_of(splat(rule.edge));
  for (std::ptrdiff_t i = 0; i < count; i += kWidth) {
    const Reals value = load_some(values + i, count - i);
    const Reals size = abs_of(value);
    Reals index = none;
    if (rule.linear_end < __builtin_inf()) {
      const Reals cells = (log2_of(size) - edge) * rule.cells_in_octave;
      const Reals whole = nearest_whole(cells);
      index = rule.first_index + (whole > cells ? whole - 1 : whole);
    }
    if (rule.linear_end > 0) {
      index = size < rule.linear_end ? nearest_whole(size / rule.step) : max(splat(rule.first_index), index);
    } else {
      // The negative zero keeps its sign by having no cell.
      index = size != 0 ? index : bit_cast<RealBits>(value) == 0 ? Reals{} : none;
    }
    index = bit_cast<Reals>(bit_cast<RealBits>(index) | (bit_cast<RealBits>(value) & kSign)) + 0.0;
    store_some(indices + i, count - i, size < __builtin_inf() ? index : none);
  }
}

void reject_misses(const Tolerance& given, const double* values, const double* centres, std::ptrdiff_t count,
                   double* indices) {
  const Tolerance rule = given;
  for (std::ptrdiff_t i = 0; i < count; i += kWidth) {
    const Reals value = load_some(values + i, count - i);
    Reals allowed = max(rule.relative * abs_of(value), splat(rule.absolute));
    if (rule.sigmas > 0) {
      // One that overflowed would allow anything.
      const Reals variance =
          min(rule.gain * max(value - rule.offset, Reals{}) + rule.read_variance, splat(__DBL_MAX__));
      for (int lane = 0; lane < kWidth; ++lane) allowed[lane] = rule.sigmas * __builtin_sqrt(variance[lane]);
    }
    const auto holds = (abs_of(load_some(centres + i, count - i) - value) <= allowed) & (value != rule.exact[0]) &
                       (value != rule.exact[1]) & (value != rule.exact[2]);
    store_some(indices + i, count - i, holds ? load_some(indices + i, count - i) : splat(__builtin_nan("")));
  }
}

bool survey(const double* indices, std::ptrdiff_t count, IndexSpan& span) {
  Reals least = splat(span.least);
  Reals most = splat(span.most);
  Reals sum{};
  for (std::ptrdiff_t i = 0; i < count; i += kWidth) {
    const Reals size = abs_of(load_some(indices + i, count - i));
    least = min(size > 0 ? size : least, least);
    most = max(size, most);
    sum += size;
  }
  double total = 0;
  for (int lane = 0; lane < kWidth; ++lane) {
    span = {min<double>(least[lane], span.least), max<double>(most[lane], span.most)};
    total += sum[lane];
  }
  return __builtin_isnan(total) != 0;
}

}  // namespace

template <>
const GridKernels& compiled<GridKernels, kTarget>() {
  static constexpr GridKernels kKernels{locate, reject_misses, survey};
  return kKernels;
}

}  // namespace ondelet::kernels
