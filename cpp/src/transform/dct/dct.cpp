#include "transform/dct/dct.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/integers.hpp"
#include "base/portable_math.hpp"
#include "transform/dct/fft.hpp"

namespace ondelet::transform {
namespace {

using Complex = Fft::Complex;

/// Up to this length a product with the basis is faster than an FFT.
constexpr Index kShort = 16;

double basis_scale(Index frequency, Index length) {
  return std::sqrt((frequency == 0 ? 1.0 : 2.0) / static_cast<double>(length));
}

double basis_angle(Index frequency, Index length) {
  return kPi * static_cast<double>(frequency) / static_cast<double>(2 * length);
}

using ShortBasis = std::array<std::array<float, kShort>, kShort>;

const ShortBasis& short_basis(Index length) {
  static const std::vector<ShortBasis> kBases = [] {
    std::vector<ShortBasis> bases(kShort + 1);
    for (Index n = 1; n <= kShort; ++n) {
      for (Index k = 0; k < n; ++k) {
        for (Index i = 0; i < n; ++i) bases[n][k][i] = basis_scale(k, n) * std::cos(basis_angle(k * (2 * i + 1), n));
      }
    }
    return bases;
  }();
  return kBases[length];
}

/// `count` lines of `length` samples. The samples of a line are `step` apart, and the lines `spacing`.
struct Lines {
  float* data;
  Index count;
  Index spacing;
  Index length;
  Index step;

  float& operator()(Index line, Index i) const { return data[line * spacing + i * step]; }
};

void transform_short(const Lines& lines, bool inverse) {
  const ShortBasis& basis = short_basis(lines.length);
  for (Index line = 0; line < lines.count; ++line) {
    std::array<float, kShort> result{};
    for (Index i = 0; i < lines.length; ++i) {
      for (Index k = 0; k < lines.length; ++k) result[k] += lines(line, i) * (inverse ? basis[i][k] : basis[k][i]);
    }
    for (Index k = 0; k < lines.length; ++k) lines(line, k) = result[k];
  }
}

/// Makhoul's method (1980). Two lines go through one FFT, as its real and imaginary parts.
class LongDct {
 public:
  explicit LongDct(Index length) : length_(length), fft_(length), turns_(length) {
    for (Index k = 0; k < length; ++k) turns_[k] = std::polar(1.0, -basis_angle(k, length));
  }

  void forward(std::vector<Complex>& pair, std::vector<Complex>& work) const {
    for (Index i = 0; i < length_; ++i) work[folded(i)] = pair[i];
    fft_.forward(work);
    pair[0] = work[0] * basis_scale(0, length_);
    const double scale = basis_scale(1, length_) / 2;
    for (Index k = 1; k < length_; ++k) {
      pair[k] = (times(work[k], turns_[k]) + times(work[length_ - k], std::conj(turns_[k]))) * scale;
    }
  }

  void inverse(std::vector<Complex>& pair, std::vector<Complex>& work) const {
    work[0] = pair[0] / basis_scale(0, length_);
    const double scale = 1 / basis_scale(1, length_);
    for (Index k = 1; k < length_; ++k) {
      work[k] = times(pair[k] - times({0, 1}, pair[length_ - k]), std::conj(turns_[k])) * scale;
    }
    fft_.inverse(work);
    for (Index i = 0; i < length_; ++i) pair[i] = work[folded(i)];
  }

 private:
  Index folded(Index i) const { return i % 2 == 0 ? i / 2 : length_ - 1 - i / 2; }

  Index length_;
  Fft fft_;
  std::vector<Complex> turns_;
};

void transform_long(const Lines& lines, bool inverse, const TaskContext& context) {
  const LongDct dct(lines.length);
  context.silent().parallel_ranges(lines.count, 32, [&](Index begin, Index end) {
    std::vector<Complex> pair(lines.length);
    std::vector<Complex> work(lines.length);
    for (Index first = begin; first < end; first += 2) {
      const Index second = std::min(first + 1, end - 1);
      for (Index i = 0; i < lines.length; ++i) pair[i] = {lines(first, i), lines(second, i)};
      inverse ? dct.inverse(pair, work) : dct.forward(pair, work);
      for (Index i = 0; i < lines.length; ++i) {
        lines(second, i) = static_cast<float>(pair[i].imag());
        lines(first, i) = static_cast<float>(pair[i].real());
      }
    }
  });
}

void transform_blocks(PlaneView<float> plane, Index block, bool inverse, const TaskContext& context) {
  if (plane.empty()) return;
  const Lines rows{plane.data, plane.rows, plane.stride, plane.cols, 1};
  const Lines columns{plane.data, plane.cols, 1, plane.rows, plane.stride};
  for (const Lines& whole : {rows, columns}) {
    for (Index start = 0; start < whole.length; start += block) {
      const Lines part{&whole(0, start), whole.count, whole.spacing, std::min(block, whole.length - start), whole.step};
      part.length <= kShort ? transform_short(part, inverse) : transform_long(part, inverse, context);
    }
  }
}

}  // namespace

void forward_dct(PlaneView<float> plane, const TaskContext& context) {
  transform_blocks(plane, std::max(plane.rows, plane.cols), false, context);
}

void inverse_dct(PlaneView<float> plane, const TaskContext& context) {
  transform_blocks(plane, std::max(plane.rows, plane.cols), true, context);
}

void forward_block_dct(PlaneView<float> plane, Index block, const TaskContext& context) {
  transform_blocks(plane, block, false, context);
}

void inverse_block_dct(PlaneView<float> plane, Index block, const TaskContext& context) {
  transform_blocks(plane, block, true, context);
}

std::vector<Index> zigzag_scan(Index rows, Index cols) {
  std::vector<Index> scan;
  scan.reserve(rows * cols);
  for (Index diagonal = 0; diagonal < rows + cols - 1; ++diagonal) {
    const Index top = std::max<Index>(0, diagonal - cols + 1);
    const Index bottom = std::min(diagonal, rows - 1);
    for (Index i = 0; i <= bottom - top; ++i) {
      const Index y = diagonal % 2 == 1 ? top + i : bottom - i;
      scan.push_back(y * cols + diagonal - y);
    }
  }
  return scan;
}

}  // namespace ondelet::transform
