#include "codec/exact/simd/rounding.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

using Doubles = Vector<double>;
using Words = Vector<std::uint64_t>;
using Singles = Vector<float, kVectorBytes / 2>;
using HalfWords = Vector<std::uint32_t, kVectorBytes / 2>;

/// Adding it rounds a number under 2^51 to a whole one, which the sum's low bits then hold.
constexpr double kRounder = 0x1.8p52;

inline Doubles magnitude(Doubles value) { return bit_cast<Doubles>(bit_cast<Words>(value) & (kZeroKey - 1)); }

// A rounded sample must round to itself. It does if its type moved it from the multiple by under a quarter of a step,
// which spares a second division. NaN fails every comparison but the last two.
template <bool single>
void round_row(const FloatGrid& given, std::ptrdiff_t count, std::uint64_t* samples, std::uint64_t* keys) {
  const FloatGrid grid = given;
  std::ptrdiff_t x = 0;
  for (; x + kLanes<double> <= count; x += kLanes<double>) {
    const Words bits = load(samples + x);
    const Doubles value =
        single ? __builtin_convertvector(bit_cast<Singles>(__builtin_convertvector(bits, HalfWords)), Doubles)
               : bit_cast<Doubles>(bits);
    const Doubles shifted = value / grid.step + kRounder;
    const Doubles number = shifted - kRounder;
    const Doubles multiple = number * grid.step;
    const Singles narrowed = __builtin_convertvector(multiple, Singles);
    const Doubles moved = single ? __builtin_convertvector(narrowed, Doubles) : multiple;
    const Words moved_bits =
        single ? __builtin_convertvector(bit_cast<HalfWords>(narrowed), Words) : bit_cast<Words>(moved);
    const auto plain = bit_cast<Words>((magnitude(number) < 0x1p40) & (magnitude(moved - value) <= grid.bound) &
                                       (4 * magnitude(moved - multiple) < grid.step) & (value != grid.nodata) &
                                       (moved != grid.nodata));
    store(samples + x, (moved_bits & plain) | (bits & ~plain));
    store(keys + x, (bit_cast<Words>(shifted) - bit_cast<std::uint64_t>(kRounder) + kZeroKey) & plain);
  }
  for (; x < count; ++x) keys[x] = 0;
}

}  // namespace

template <>
const RoundingKernels& compiled<RoundingKernels, kTarget>() {
  static constexpr RoundingKernels kKernels{{round_row<true>, round_row<false>}};
  return kKernels;
}

}  // namespace ondelet::kernels
