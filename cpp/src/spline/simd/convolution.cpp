#include "spline/simd/convolution.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

using V = Vector<double>;
constexpr int kWidth = kLanes<double>;

struct Complex {
  V re;
  V im;

  Complex operator+(Complex other) const { return {re + other.re, im + other.im}; }
  Complex operator-(Complex other) const { return {re - other.re, im - other.im}; }
  Complex operator*(double gain) const { return {re * gain, im * gain}; }
  Complex times_minus_i() const { return {im, -re}; }
  Complex turned(const double* by) const { return {re * by[0] - im * by[1], re * by[1] + im * by[0]}; }
};

/// The DFT of `radix` values, in place.
template <int radix>
[[gnu::always_inline]] inline void butterfly(Complex* v) {
  if constexpr (radix == 2) {
    const Complex difference = v[0] - v[1];
    v[0] = v[0] + v[1];
    v[1] = difference;
  } else if constexpr (radix == 3) {
    const Complex sum = v[1] + v[2];
    const Complex even = v[0] - sum * 0.5;
    const Complex odd = ((v[1] - v[2]) * 0.8660254037844386).times_minus_i();
    v[0] = v[0] + sum;
    v[1] = even + odd;
    v[2] = even - odd;
  } else if constexpr (radix == 4) {
    const Complex a = v[0] + v[2];
    const Complex b = v[0] - v[2];
    const Complex c = v[1] + v[3];
    const Complex d = (v[1] - v[3]).times_minus_i();
    v[0] = a + c;
    v[1] = b + d;
    v[2] = a - c;
    v[3] = b - d;
  } else {
    constexpr double kCos[] = {0.30901699437494745, -0.8090169943749475};
    constexpr double kSin[] = {0.9510565162951535, 0.5877852522924731};
    const Complex sums[] = {v[1] + v[4], v[2] + v[3]};
    const Complex odds[] = {(v[1] - v[4]).times_minus_i(), (v[2] - v[3]).times_minus_i()};
    const Complex even1 = v[0] + sums[0] * kCos[0] + sums[1] * kCos[1];
    const Complex even2 = v[0] + sums[0] * kCos[1] + sums[1] * kCos[0];
    const Complex odd1 = odds[0] * kSin[0] + odds[1] * kSin[1];
    const Complex odd2 = odds[0] * kSin[1] - odds[1] * kSin[0];
    v[0] = v[0] + sums[0] + sums[1];
    v[1] = even1 + odd1;
    v[2] = even2 + odd2;
    v[3] = even2 - odd2;
    v[4] = even1 - odd1;
  }
}

// The inverse is the same arithmetic with the real and imaginary parts exchanged.
template <int radix, bool inverse, bool twiddled>
[[gnu::always_inline]] inline void butterflies(ComplexLanes* data, std::ptrdiff_t step, const double* twiddles) {
  for (int lane = 0; lane < kSequences; lane += kWidth) {
    Complex v[radix];
#pragma GCC unroll 5
    for (int k = 0; k < radix; ++k) {
      const V re = load(data[k * step].re + lane);
      const V im = load(data[k * step].im + lane);
      v[k] = inverse ? Complex{im, re} : Complex{re, im};
      if (twiddled && inverse && k > 0) v[k] = v[k].turned(twiddles + 2 * (k - 1));
    }
    butterfly<radix>(v);
#pragma GCC unroll 5
    for (int k = 0; k < radix; ++k) {
      if (twiddled && !inverse && k > 0) v[k] = v[k].turned(twiddles + 2 * (k - 1));
      store(data[k * step].re + lane, inverse ? v[k].im : v[k].re);
      store(data[k * step].im + lane, inverse ? v[k].re : v[k].im);
    }
  }
}

template <int radix, bool inverse>
void pass_of(ComplexLanes* data, std::ptrdiff_t length, std::ptrdiff_t blocks, const double* twiddles) {
  const std::ptrdiff_t step = length / radix;
  for (; blocks > 0; --blocks, data += length) {
    butterflies<radix, inverse, false>(data, step, twiddles);
    for (std::ptrdiff_t j = 1; j < step; ++j) {
      butterflies<radix, inverse, true>(data + j, step, twiddles + 2 * (radix - 1) * j);
    }
  }
}

template <bool inverse>
void pass(ComplexLanes* data, std::ptrdiff_t length, std::ptrdiff_t blocks, int radix, const double* twiddles) {
  constexpr decltype(&pass_of<2, inverse>) kPasses[] = {pass_of<2, inverse>, pass_of<3, inverse>, pass_of<4, inverse>,
                                                        pass_of<5, inverse>};
  ONDELET_ASSERT(radix >= 2 && radix <= 5 && length % radix == 0);
  kPasses[radix - 2](data, length, blocks, twiddles);
}

template <int first, class Row>
inline Row interleaved(Row a, Row b) {
  if constexpr (kWidth == 2) {
    return __builtin_shufflevector(a, b, first, first + 2);
  } else if constexpr (kWidth == 4) {
    return __builtin_shufflevector(a, b, first, first + 4, first + 1, first + 5);
  } else {
    return __builtin_shufflevector(a, b, first, first + 8, first + 1, first + 9, first + 2, first + 10, first + 3,
                                   first + 11);
  }
}

inline void transpose(V* rows) {
#pragma GCC unroll 3
  for (int round = 1; round < kWidth; round *= 2) {
    V mixed[kWidth];
    for (int i = 0; i < kWidth / 2; ++i) {
      mixed[2 * i] = interleaved<0>(rows[i], rows[i + kWidth / 2]);
      mixed[2 * i + 1] = interleaved<kWidth / 2>(rows[i], rows[i + kWidth / 2]);
    }
    for (int i = 0; i < kWidth; ++i) rows[i] = mixed[i];
  }
}

// The spectrum Z of a + i b, for real a and b, has 2 A(k) = Z(k) + conj Z(-k) and 2i B(k) = Z(k) - conj Z(-k).
void unpack(const ComplexLanes* packed, const int* plus, const int* minus, ComplexLanes* separate) {
  for (int frequency = 0; frequency < kSequences; frequency += kWidth) {
    for (int sequence = 0; sequence < kSequences; sequence += kWidth) {
      V parts[4][kWidth];
      for (int i = 0; i < kWidth; ++i) {
        const ComplexLanes& p = packed[plus[frequency + i]];
        const ComplexLanes& m = packed[minus[frequency + i]];
        parts[0][i] = load(p.re + sequence) + load(m.re + sequence);
        parts[1][i] = load(p.im + sequence) - load(m.im + sequence);
        parts[2][i] = load(p.im + sequence) + load(m.im + sequence);
        parts[3][i] = load(m.re + sequence) - load(p.re + sequence);
      }
      for (V* part : parts) transpose(part);
      for (int i = 0; i < kWidth; ++i) {
        store(separate[sequence + i].re + frequency, parts[0][i]);
        store(separate[sequence + i].im + frequency, parts[1][i]);
        store(separate[kSequences + sequence + i].re + frequency, parts[2][i]);
        store(separate[kSequences + sequence + i].im + frequency, parts[3][i]);
      }
    }
  }
}

void pack(const ComplexLanes* separate, const int* plus, const int* minus, ComplexLanes* packed) {
  for (int frequency = 0; frequency < kSequences; frequency += kWidth) {
    for (int sequence = 0; sequence < kSequences; sequence += kWidth) {
      V parts[4][kWidth];
      for (int i = 0; i < kWidth; ++i) {
        parts[0][i] = load(separate[sequence + i].re + frequency);
        parts[1][i] = load(separate[sequence + i].im + frequency);
        parts[2][i] = load(separate[kSequences + sequence + i].re + frequency);
        parts[3][i] = load(separate[kSequences + sequence + i].im + frequency);
      }
      for (V* part : parts) transpose(part);
      for (int i = 0; i < kWidth; ++i) {
        ComplexLanes& p = packed[plus[frequency + i]];
        ComplexLanes& m = packed[minus[frequency + i]];
        store(m.re + sequence, parts[0][i] + parts[3][i]);
        store(m.im + sequence, parts[2][i] - parts[1][i]);
        store(p.re + sequence, parts[0][i] - parts[3][i]);
        store(p.im + sequence, parts[2][i] + parts[1][i]);
      }
    }
  }
}

void filter(ComplexLanes* data, std::ptrdiff_t count, const double* gains, const int* row_of) {
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    for (int lane = 0; lane < kSequences; lane += kWidth) {
      const V gain = load(gains + std::ptrdiff_t{kSequences} * row_of[i] + lane);
      store(data[i].re + lane, load(data[i].re + lane) * gain);
      store(data[i].im + lane, load(data[i].im + lane) * gain);
    }
  }
}

}  // namespace

template <>
const ConvolutionKernels& compiled<ConvolutionKernels, kTarget>() {
  static constexpr ConvolutionKernels kKernels{pass<false>, pass<true>, unpack, pack, filter};
  return kKernels;
}

}  // namespace ondelet::kernels
