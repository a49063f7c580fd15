#include "codec/fastest/enc/simd/keys.hpp"

#include <type_traits>

#include "codec/fastest/simd/floats.hpp"

namespace ondelet::kernels {
namespace fastest {
namespace {

/// `apart` is the stride in samples, or 0 for any other than those that are worth a loop of their own.
template <class Sample, int apart, class Word>
void gather_of(const std::uint8_t* __restrict samples, std::ptrdiff_t stride, std::ptrdiff_t count,
               Word* __restrict words) {
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    Sample sample;
    __builtin_memcpy(&sample, samples + i * (apart == 0 ? stride : apart * std::ptrdiff_t{sizeof sample}),
                     sizeof sample);
    words[i] = sample;
  }
}

template <class Sample, class Word>
void gather_samples(const std::uint8_t* samples, std::ptrdiff_t stride, std::ptrdiff_t count, Word* words) {
  constexpr std::ptrdiff_t kSize = sizeof(Sample);
  if (stride == kSize) {
    gather_of<Sample, 1>(samples, stride, count, words);
    return;
  }
  if constexpr (kSize <= 2) {
    if (stride == 3 * kSize) {
      gather_of<Sample, 3>(samples, stride, count, words);
      return;
    }
    if (stride == 4 * kSize) {
      gather_of<Sample, 4>(samples, stride, count, words);
      return;
    }
  }
  gather_of<Sample, 0>(samples, stride, count, words);
}

template <class Word>
void gather(const std::uint8_t* samples, int bytes, std::ptrdiff_t stride, std::ptrdiff_t count, Word* words) {
  if (sizeof(Word) == 2 && bytes == 1) {
    gather_samples<std::uint8_t>(samples, stride, count, words);
    return;
  }
  gather_samples<Word>(samples, stride, count, words);
}

template <class Word, class KeyOf>
inline KeyRange number_by(Word* words, std::ptrdiff_t count, KeyOf key_of) {
  auto least = static_cast<Word>(~Word{});
  Word most = 0;
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    const auto key = static_cast<Word>(key_of(words[i]));
    words[i] = key;
    least = min(least, key);
    most = max(most, key);
  }
  return {least, most};
}

template <class Word>
KeyRange number(const Numbering& numbering, Word* words, std::ptrdiff_t count) {
  if (numbering.kind == Numbering::ordered) {
    constexpr int kTop = 8 * sizeof(Word) - 1;
    return number_by(words, count, [shift = numbering.shift](Word bits) {
      return static_cast<Word>(bits ^ (static_cast<std::make_signed_t<Word>>(bits) >> kTop | Word{1} << kTop)) >> shift;
    });
  }
  // Holding levels to the top makes every true byte of a boolean 1.
  const auto level_of = [bias = static_cast<Word>(numbering.bias), top = static_cast<Word>(numbering.top),
                         mask = static_cast<Word>(numbering.bytes == 1 ? 0xFF : ~Word{})](Word sample) {
    return min(static_cast<Word>((sample + bias) & mask), top);
  };
  if (numbering.kind == Numbering::levels) return number_by(words, count, level_of);

  const Cells grid = numbering.grid;
  const std::uint64_t step = 2 * grid.radius + 1;
  const auto parts = [&, nodata = static_cast<Word>(grid.nodata),
                      one = static_cast<Word>(grid.has_nodata)](Word level) {
    return static_cast<Word>((level >= nodata ? one : 0) + (level > nodata ? one : 0));
  };
  if constexpr (sizeof(Word) == 2) {
    // (n + 1/2) / step is further from a whole number than its rounding errors reach, for any n under 2^22.
    return number_by(
        words, count,
        [&, phase = static_cast<float>(grid.phase) + 0.5F, inverse = 1 / static_cast<float>(step)](Word sample) {
          const Word level = level_of(sample);
          return static_cast<std::int32_t>((static_cast<float>(level) + phase) * inverse) + parts(level);
        });
  } else {
    return number_by(words, count, [&](Word sample) {
      const Word level = level_of(sample);
      return level / step + (level % step + grid.phase >= step) + parts(level);
    });
  }
}

using Conditions = Lanes<std::int64_t>;

template <class Word>
struct Rounded {
  /// The multiple's number plus kRounder.
  Doubles number;
  Few<Word> moved;
  Conditions allowed;

  // Comparisons with NaN are false, which refuses it and the infinities.
  Rounded(const FloatRounding& rounding, const Word* words) {
    const Doubles value = value_of<Word>(load<Word, sizeof moved>(words));
    const Doubles quotient = value / rounding.spacing;
    const Conditions countable = size_of(quotient) < 0x1p51 - 1;
    number = bit_cast<Doubles>(bit_cast<Conditions>(quotient) & countable) + kRounder;
    moved = nearest<Word>((number - kRounder) * rounding.spacing);
    const Doubles result = value_of<Word>(moved);
    allowed = countable & (size_of(result - value) <= rounding.bound) & (value != rounding.nodata) &
              (result != rounding.nodata);
    if (rounding.bound == 0) allowed &= bit_cast<Longs>(value) != kSignBit;
  }
};

/// Settles most floats of 16 and 32 bits in single precision. A quotient q that is found by multiplying, and the float
/// that its multiple becomes, are together off by less than `kRelative` |q| spacings, and a little more for a denormal.
/// So a quotient that is further than that from a half has the multiple that `Rounded` finds, and is within the bound.
template <class Word>
class SingleRounder {
 public:
  using Singles = Lanes<float>;
  using Ints = Lanes<std::int32_t>;
  static constexpr bool kHalves = sizeof(Word) == 2;
  static constexpr float kRelative = kHalves ? 0x1.1p-11F : 0x1p-22F;

  explicit SingleRounder(const FloatRounding& rounding)
      : applies_(rounding.bound > 0 && rounding.spacing > 0x1p-100 && rounding.spacing < (kHalves ? 0x1p13 : 0x1p100)),
        inverse_(applies_ ? static_cast<float>(1 / rounding.spacing) : 0),
        limit_(0.5F - 0x1p-21F - (kHalves ? 0x1p-24F * inverse_ : 0)) {
    const double nodata = rounding.nodata / rounding.spacing;
    nodata_ = nodata > -0x1p22 && nodata < 0x1p22 ? static_cast<float>(nodata + kRounder - kRounder) : 0x1p23F;
  }

  /// Writes the numbers of a vector of floats, unless any is in doubt.
  bool settle(const Word* words, std::uint32_t* low) {
    constexpr float kSingleRounder = 0x1.8p23F;
    const auto size = [](Singles value) { return bit_cast<Singles>(bit_cast<Ints>(value) & INT32_MAX); };
    const Singles value = singles_at(words);
    const Singles quotient = value * inverse_;
    const Singles number = quotient + kSingleRounder - kSingleRounder;
    Ints sure = (size(quotient - number) + size(quotient) * kRelative < limit_) & (number != nodata_);
    if constexpr (kHalves) sure &= size(value) < 0x1p15F;
    if (!applies_ || !all_set(sure)) return false;
    store(low, __builtin_convertvector(number, Ints));
    least_ = min(number, least_);
    most_ = max(number, most_);
    return true;
  }

  KeyRange range() const {
    KeyRange found{kFractionMask, 0};
    for (int lane = 0; lane < kCount<float> && least_[0] <= most_[0]; ++lane) {
      found.least = min(found.least, bit_cast<std::uint64_t>(least_[lane] + kRounder) & kFractionMask);
      found.most = max(found.most, bit_cast<std::uint64_t>(most_[lane] + kRounder) & kFractionMask);
    }
    return found;
  }

 private:
  /// A half that is not finite may become any float from 2^16 on.
  static Singles singles_at(const Word* words) {
    if constexpr (kHalves) {
#ifdef __AVX2__
      return _mm256_cvtph_ps(_mm_loadu_si128(reinterpret_cast<const __m128i*>(words)));
#else
      const auto narrow = load<Word, kBytes / 2>(words);
      const auto wide = __builtin_convertvector(narrow, Lanes<std::uint32_t>);
      return bit_cast<Singles>((wide & 0x7FFF) << 13 | (wide & 0x8000) << 16) * 0x1p112F;
#endif
    } else {
      return bit_cast<Singles>(load_lanes(words));
    }
  }

  bool applies_;
  float inverse_;
  float limit_;
  float nodata_;
  Singles least_ = all(0x1p23F);
  Singles most_ = all(-0x1p23F);
};

template <class Word>
bool number_multiples(const FloatRounding& given, const Word* words, std::ptrdiff_t count, std::uint32_t* low,
                      std::uint32_t* high, std::uint8_t* absent, KeyRange& range) {
  using Halves = Lanes<std::uint32_t>;
  const FloatRounding rounding = given;
  const Doubles none = all(__builtin_inf());
  Doubles least = none;
  Doubles most = -none;
  Halves any_absent{};
  SingleRounder<Word> singles(rounding);
  __builtin_memset(absent, 0, count);
  for (std::ptrdiff_t i = 0; i < count; i += 2 * kDoubles) {
    if constexpr (sizeof(Word) <= 4) {
      if (high == nullptr && singles.settle(words + i, low + i)) continue;
    }
    const Rounded<Word> first(rounding, words + i);
    const Rounded<Word> second(rounding, words + i + kDoubles);
    // All ones are a NaN, which neither `min` nor `max` takes as its first argument.
    const auto allowed = [](const Rounded<Word>& half) {
      return bit_cast<Doubles>(bit_cast<Conditions>(half.number) | ~half.allowed);
    };
    least = min(allowed(first), min(allowed(second), least));
    most = max(allowed(first), max(allowed(second), most));
    const auto a = bit_cast<Halves>(first.number);
    const auto b = bit_cast<Halves>(second.number);
    store(low + i, shuffle<Alternate<0>>(a, b));
    if (high != nullptr) store(high + i, shuffle<Alternate<1>>(a, b) & (kFractionMask >> 32));
    const Halves refused = shuffle<Alternate<0>>(bit_cast<Halves>(first.allowed), bit_cast<Halves>(second.allowed)) + 1;
    store_bytes(absent + i, bit_cast<Lanes<std::int32_t>>(refused));
    any_absent |= refused;
  }
  range = singles.range();
  bool found = false;
  for (int lane = 0; lane < kDoubles; ++lane) {
    found = found || any_absent[2 * lane] != 0 || any_absent[2 * lane + 1] != 0;
    if (least[lane] > most[lane]) continue;
    range.least = min(range.least, bit_cast<std::uint64_t>(double{least[lane]}) & kFractionMask);
    range.most = max(range.most, bit_cast<std::uint64_t>(double{most[lane]}) & kFractionMask);
  }
  return found;
}

template <class Word>
void round(const FloatRounding& given, Word* words, std::ptrdiff_t count) {
  const FloatRounding rounding = given;
  for (std::ptrdiff_t i = 0; i < count; i += kDoubles) {
    const Rounded<Word> rounded(rounding, words + i);
    const auto allowed = __builtin_convertvector(rounded.allowed, Few<Word>);
    store(words + i, (rounded.moved & allowed) | (load<Word, sizeof allowed>(words + i) & ~allowed));
  }
}

template <class Word>
Word bits_in_use(const Word* words, std::ptrdiff_t count) {
  Word bits = 0;
  for (std::ptrdiff_t i = 0; i < count; ++i) bits |= words[i];
  return bits;
}

template <class Word>
void to_16(const Word* __restrict words, std::ptrdiff_t count, Word base, std::uint16_t* __restrict keys) {
  for (std::ptrdiff_t i = 0; i < count; ++i) keys[i] = static_cast<std::uint16_t>(words[i] - base);
}

template <class Word>
void to_32(const Word* words, std::ptrdiff_t count, Word base, int shift, std::uint32_t* keys) {
  for (std::ptrdiff_t i = 0; i < count; ++i) keys[i] = static_cast<std::uint32_t>((words[i] - base) >> shift);
}

template <class Word>
constexpr KeyKernels<Word> kKernels{gather<Word>, number<Word>, number_multiples<Word>, round<Word>, bits_in_use<Word>,
                                    to_16<Word>,  to_32<Word>};

}  // namespace
}  // namespace fastest

template <>
const fastest::KeyKernels<std::uint16_t>& compiled<fastest::KeyKernels<std::uint16_t>, kTarget>() {
  return fastest::kKernels<std::uint16_t>;
}

template <>
const fastest::KeyKernels<std::uint32_t>& compiled<fastest::KeyKernels<std::uint32_t>, kTarget>() {
  return fastest::kKernels<std::uint32_t>;
}

template <>
const fastest::KeyKernels<std::uint64_t>& compiled<fastest::KeyKernels<std::uint64_t>, kTarget>() {
  return fastest::kKernels<std::uint64_t>;
}

}  // namespace ondelet::kernels
