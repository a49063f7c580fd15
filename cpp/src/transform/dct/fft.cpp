#include "transform/dct/fft.hpp"

#include <algorithm>
#include <array>

#include "base/integers.hpp"
#include "base/portable_math.hpp"
#include "base/scratch.hpp"

namespace ondelet::transform {
namespace {

using kernels::kSequences;
using spline::LaneFft;
using Four = std::array<Fft::Complex, 4>;

Fft::Complex half_turns(Index numerator, Index denominator) {
  return std::polar(1.0, -kPi * static_cast<double>(numerator) / static_cast<double>(denominator));
}

Index padded_length(Index length) {
  if (length >= 8 && length % 4 == 0 && LaneFft::smooth_length(length) == length) return length;
  return kSequences * LaneFft::smooth_length(std::max<Index>(2, ceil_div(2 * length - 1, kSequences)));
}

Fft::Complex times_minus_i(Fft::Complex value) { return {value.imag(), -value.real()}; }

inline Four dft4(Fft::Complex a, Fft::Complex b, Fft::Complex c, Fft::Complex d) {
  const Fft::Complex turned = times_minus_i(b - d);
  return {(a + c) + (b + d), (a - c) + turned, (a + c) - (b + d), (a - c) - turned};
}

}  // namespace

Fft::Fft(Index length)
    : length_(length),
      padded_(padded_length(length)),
      phases_(padded_ % kSequences == 0 && padded_ > kSequences ? kSequences : 4),
      lanes_(padded_ / phases_) {
  twiddles_.reserve(padded_);
  for (Index k = 0; k < lanes_.length(); ++k) {
    positions_.push_back(lanes_.position(k));
    for (Index r = 0; r < phases_; ++r) twiddles_.push_back(half_turns(2 * r * k, padded_));
  }
  if (padded_ == length) return;
  chirp_.resize(length);
  chirp_spectrum_.resize(padded_);
  for (Index k = 0, square = 0; k < length; square = (square + 2 * k++ + 1) % (2 * length)) {
    chirp_[k] = half_turns(square, length);
    chirp_spectrum_[k] = chirp_spectrum_[(padded_ - k) % padded_] = std::conj(chirp_[k]) / static_cast<double>(padded_);
  }
  smooth_transform(chirp_spectrum_.data());
}

// One step of decimation in time. With n = R m, lane r holds x[R j + r] and gets its transform Yᵣ of length m. Then
// X[k + m q] is the transform of length R, over r, of exp(-2 pi i r k / n) Yᵣ[k].
void Fft::smooth_transform(Complex* values) const {
  const Index m = lanes_.length();
  Scratch scratch;
  auto* lanes = scratch.take<LaneFft::Lanes>(m);
  for (Index j = 0; j < m; ++j) {
    // Idle lanes repeat the others.
    for (int half = 0; half < 2; ++half) {
      const Complex* four = values + phases_ * j + half * (phases_ - 4);
      for (int r = 0; r < 4; ++r) {
        lanes[j].re[4 * half + r] = four[r].real();
        lanes[j].im[4 * half + r] = four[r].imag();
      }
    }
  }
  lanes_.forward(lanes);
  for (Index k = 0; k < m; ++k) {
    const LaneFft::Lanes& y = lanes[positions_[k]];
    const auto z = [&](int r) { return times({y.re[r], y.im[r]}, twiddles_[phases_ * k + r]); };
    if (phases_ == 4) {
      const Four x = dft4(z(0), z(1), z(2), z(3));
      for (Index q = 0; q < 4; ++q) values[k + m * q] = x[q];
      continue;
    }
    constexpr double kRootHalf = 0.7071067811865476;
    const Four even = dft4(z(0), z(2), z(4), z(6));
    Four odd = dft4(z(1), z(3), z(5), z(7));
    odd = {odd[0], (odd[1] + times_minus_i(odd[1])) * kRootHalf, times_minus_i(odd[2]),
           (times_minus_i(odd[3]) - odd[3]) * kRootHalf};
    for (Index q = 0; q < 4; ++q) {
      values[k + m * q] = even[q] + odd[q];
      values[k + m * (q + 4)] = even[q] - odd[q];
    }
  }
}

void Fft::forward(std::vector<Complex>& values) const {
  if (chirp_.empty()) {
    smooth_transform(values.data());
    return;
  }
  for (Index k = 0; k < length_; ++k) values[k] = times(values[k], chirp_[k]);
  values.resize(padded_);
  smooth_transform(values.data());
  for (Index k = 0; k < padded_; ++k) values[k] = std::conj(times(values[k], chirp_spectrum_[k]));
  smooth_transform(values.data());
  values.resize(length_);
  for (Index k = 0; k < length_; ++k) values[k] = times(std::conj(values[k]), chirp_[k]);
}

void Fft::inverse(std::vector<Complex>& values) const {
  for (Complex& value : values) value = std::conj(value);
  forward(values);
  const double scale = 1 / static_cast<double>(length_);
  for (Complex& value : values) value = std::conj(value) * scale;
}

}  // namespace ondelet::transform
