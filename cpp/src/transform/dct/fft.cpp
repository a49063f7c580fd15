#include "transform/dct/fft.hpp"

#include "base/integers.hpp"
#include "base/portable_math.hpp"

namespace ondelet::transform {
namespace {

Fft::Complex half_turns(Index numerator, Index denominator) {
  return std::polar(1.0, -kPi * static_cast<double>(numerator) / static_cast<double>(denominator));
}

}  // namespace

Fft::Fft(Index length) : length_(length) {
  const bool direct = (length & (length - 1)) == 0;
  const Index padded = direct ? length : Index{1} << bit_width(2 * length - 2);
  twiddles_.resize(padded);
  for (Index half = 1; half < padded; half *= 2) {
    for (Index k = 0; k < half; ++k) twiddles_[half + k] = half_turns(k, half);
  }
  if (direct) return;
  chirp_.resize(length);
  chirp_spectrum_.resize(padded);
  for (Index k = 0, square = 0; k < length; square = (square + 2 * k++ + 1) % (2 * length)) {
    chirp_[k] = half_turns(square, length);
    chirp_spectrum_[k] = chirp_spectrum_[(padded - k) % padded] = std::conj(chirp_[k]) / static_cast<double>(padded);
  }
  radix2(chirp_spectrum_);
}

void Fft::radix2(std::vector<Complex>& values) const {
  const auto count = static_cast<Index>(values.size());
  for (Index i = 1, reversed = 0; i < count; ++i) {
    reversed ^= count - (count >> (__builtin_ctzll(i) + 1));
    if (i < reversed) std::swap(values[i], values[reversed]);
  }
  for (Index half = 1; half < count; half *= 2) {
    for (Index start = 0; start < count; start += 2 * half) {
      for (Index k = 0; k < half; ++k) {
        const Complex turned = times(values[start + half + k], twiddles_[half + k]);
        values[start + half + k] = values[start + k] - turned;
        values[start + k] += turned;
      }
    }
  }
}

void Fft::forward(std::vector<Complex>& values) const {
  if (chirp_.empty()) {
    radix2(values);
    return;
  }
  for (Index k = 0; k < length_; ++k) values[k] = times(values[k], chirp_[k]);
  values.resize(chirp_spectrum_.size());
  radix2(values);
  for (std::size_t k = 0; k < values.size(); ++k) values[k] = std::conj(times(values[k], chirp_spectrum_[k]));
  radix2(values);
  values.resize(length_);
  for (Index k = 0; k < length_; ++k) values[k] = times(std::conj(values[k]), chirp_[k]);
}

void Fft::inverse(std::vector<Complex>& values) const {
  for (Complex& value : values) value = std::conj(value);
  forward(values);
  for (Complex& value : values) value = std::conj(value) / static_cast<double>(length_);
}

}  // namespace ondelet::transform
