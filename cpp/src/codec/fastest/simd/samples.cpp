#include "codec/fastest/simd/samples.hpp"

#include <type_traits>

#include "codec/fastest/simd/floats.hpp"

namespace ondelet::kernels {
namespace fastest {
namespace {

/// The sample of each key of `Numbering::cells`: the cell's centre, or the level nearest to it that the key stands for.
/// It computes in an unsigned T at least as wide as the keys.
template <class T>
class CellSample {
 public:
  explicit CellSample(const Numbering& numbering)
      : step_(2 * numbering.grid.radius + 1),
        offset_(numbering.grid.radius - numbering.grid.phase),
        first_(numbering.grid.phase > numbering.grid.radius),
        last_(numbering.grid.last),
        top_(numbering.top),
        bias_(numbering.bias),
        nodata_(numbering.grid.nodata),
        nodata_key_(numbering.grid.has_nodata ? numbering.grid.nodata_key : ~T{}),
        below_(numbering.grid.has_nodata ? nodata_ - 1 : top_) {}

  T operator()(T key) const {
    const T cell = key > nodata_key_ ? key - 2 : key;
    const T centre = cell < first_ ? 0 : cell > last_ ? top_ : cell * step_ + offset_;
    const T level = key < nodata_key_ ? min(centre, below_) : key > nodata_key_ ? max<T>(centre, nodata_ + 1) : nodata_;
    return min(level, top_) - bias_;
  }

 private:
  T step_, offset_, first_, last_, top_, bias_, nodata_, nodata_key_, below_;
};

template <class Bits, class Key>
void from_multiples(const Numbering& numbering, const Key* keys, std::ptrdiff_t count, std::uint8_t* samples) {
  // The key becomes the fraction of a double whose last place is 1.
  const auto convert = [keys, base = (numbering.base & kFractionMask) | kUnitLastPlace,
                        spacing = numbering.spacing](std::ptrdiff_t i) {
    Longs key = to_longs<Key>(load<Key, sizeof(Few<Key>)>(keys + i));
    if constexpr (sizeof(Key) == 8) key &= kFractionMask;
    return nearest<Bits>((bit_cast<Doubles>(key + base) - kRounder) * spacing);
  };
  std::ptrdiff_t i = 0;
#pragma GCC unroll 4
  for (; i + kDoubles <= count; i += kDoubles) store(samples + i * sizeof(Bits), convert(i));
  if (i == count) return;
  const Few<Bits> rest = convert(i);
  __builtin_memcpy(samples + i * sizeof(Bits), &rest, (count - i) * sizeof(Bits));
}

template <class Bits, class Key>
void to_samples(const Numbering& numbering, const Key* __restrict keys, std::ptrdiff_t count,
                std::uint8_t* __restrict samples) {
  // The keys of 8-bit samples have 16 bits.
  using Whole = std::conditional_t<sizeof(Bits) == 1, std::uint16_t, Bits>;
  const auto each = [&, base = static_cast<Whole>(numbering.base)](auto sample_of) {
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      store(samples + i * sizeof(Bits), static_cast<Bits>(sample_of(static_cast<Whole>(keys[i] + base))));
    }
  };
  if (numbering.kind == Numbering::levels) {
    const auto top = static_cast<Whole>(numbering.top);
    each([top, bias = static_cast<Whole>(numbering.bias)](Whole key) { return min(key, top) - bias; });
  } else if (numbering.kind == Numbering::cells) {
    each(CellSample<std::conditional_t<sizeof(Bits) == 8, std::uint64_t, std::uint32_t>>(numbering));
  } else if constexpr (sizeof(Bits) > 1) {
    if (numbering.kind == Numbering::multiples) {
      from_multiples<Bits>(numbering, keys, count, samples);
      return;
    }
    constexpr Bits kSign = Bits{1} << (8 * sizeof(Bits) - 1);
    const int shift = numbering.shift;
    each([shift, negative = static_cast<Bits>(~std::uint64_t{0} << shift)](Bits key) {
      const auto turned = static_cast<Bits>(key << shift);
      return turned ^ (static_cast<std::make_signed_t<Bits>>(turned) < 0 ? kSign : negative);
    });
  }
}

template <class Key>
void from_keys(const Numbering& numbering, const Key* keys, std::ptrdiff_t count, std::uint8_t* samples) {
  const auto convert = numbering.bytes == 1   ? to_samples<std::uint8_t, Key>
                       : numbering.bytes == 2 ? to_samples<std::uint16_t, Key>
                       : numbering.bytes == 4 ? to_samples<std::uint32_t, Key>
                                              : to_samples<std::uint64_t, Key>;
  convert(numbering, keys, count, samples);
}

std::uint16_t largest(const std::uint16_t* keys, std::ptrdiff_t count) {
  std::uint16_t found = 0;
  for (std::ptrdiff_t i = 0; i < count; ++i) found = max(found, keys[i]);
  return found;
}

template <int bytes>
void look_up_of(const std::uint8_t* table, const std::uint16_t* places, std::ptrdiff_t count, std::uint8_t* out,
                std::ptrdiff_t stride) {
#pragma GCC unroll 8
  for (std::ptrdiff_t i = 0; i < count; ++i) __builtin_memcpy(out + i * stride, table + places[i] * bytes, bytes);
}

void look_up(const std::uint8_t* table, int bytes, const std::uint16_t* places, std::ptrdiff_t count, std::uint8_t* out,
             std::ptrdiff_t stride) {
  const auto copy = bytes == 1   ? look_up_of<1>
                    : bytes == 2 ? look_up_of<2>
                    : bytes == 4 ? look_up_of<4>
                                 : look_up_of<8>;
  copy(table, places, count, out, stride);
}

template <class Bits>
void fill_absent_of(const std::uint8_t* __restrict absent, std::ptrdiff_t count, std::uint64_t bits,
                    std::uint8_t* __restrict samples) {
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    Bits sample;
    __builtin_memcpy(&sample, samples + i * sizeof sample, sizeof sample);
    store(samples + i * sizeof sample, absent[i] != 0 ? static_cast<Bits>(bits) : sample);
  }
}

void fill_absent(const std::uint8_t* absent, std::ptrdiff_t count, std::uint64_t bits, int bytes,
                 std::uint8_t* samples) {
  const auto fill = bytes == 2   ? fill_absent_of<std::uint16_t>
                    : bytes == 4 ? fill_absent_of<std::uint32_t>
                                 : fill_absent_of<std::uint64_t>;
  fill(absent, count, bits, samples);
}

template <int bytes>
void scatter_of(const std::uint8_t* samples, std::ptrdiff_t count, std::uint8_t* out, std::ptrdiff_t stride) {
#pragma GCC unroll 8
  for (std::ptrdiff_t i = 0; i < count; ++i) __builtin_memcpy(out + i * stride, samples + i * bytes, bytes);
}

void scatter(const std::uint8_t* samples, int bytes, std::ptrdiff_t count, std::uint8_t* out, std::ptrdiff_t stride) {
  const auto copy = bytes == 1   ? scatter_of<1>
                    : bytes == 2 ? scatter_of<2>
                    : bytes == 4 ? scatter_of<4>
                                 : scatter_of<8>;
  copy(samples, count, out, stride);
}

template <int channels>
void interleave_of(const std::uint8_t* __restrict planes, std::ptrdiff_t apart, std::ptrdiff_t count,
                   std::uint8_t* __restrict pixels) {
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    for (int channel = 0; channel < channels; ++channel) pixels[channels * i + channel] = planes[channel * apart + i];
  }
}

void interleave(const std::uint8_t* planes, std::ptrdiff_t apart, int channels, std::ptrdiff_t count,
                std::uint8_t* pixels) {
  (channels == 3 ? interleave_of<3> : interleave_of<4>)(planes, apart, count, pixels);
}

constexpr SampleKernels kKernels{from_keys<std::uint16_t>,
                                 from_keys<std::uint32_t>,
                                 from_keys<std::uint64_t>,
                                 largest,
                                 look_up,
                                 fill_absent,
                                 scatter,
                                 interleave};

}  // namespace
}  // namespace fastest

template <>
const fastest::SampleKernels& compiled<fastest::SampleKernels, kTarget>() {
  return fastest::kKernels;
}

}  // namespace ondelet::kernels
