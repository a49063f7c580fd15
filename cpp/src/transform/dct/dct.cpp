#include "transform/dct/dct.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/integers.hpp"
#include "base/portable_math.hpp"
#include "transform/dct/fft.hpp"

namespace ondelet::transform {
namespace {

using Complex = Fft::Complex;

/// Up to this length a product with the basis is faster than an FFT.
constexpr Index kShort = 16;

/// Two lines share an FFT only if their sizes are within this ratio.
constexpr double kMaxPairedRatio = 256;

/// Lines are taken this many at a time, so that columns use whole cache lines.
constexpr Index kBatch = 16;

Index lines_per_task(Index length) {
  constexpr Index kTaskSamples = Index{1} << 15;
  return round_up(ceil_div(kTaskSamples, length), kBatch);
}

template <class T>
struct Batch {
  Batch(const Lines<T>& all, Index first, Index end) : count(std::min(kBatch, end - first)) {
    for (Index j = 0; j < kBatch; ++j) lines[j] = all.line(first + std::min(j, count - 1));
  }

  Index count;
  /// Those past `count` repeat the last.
  std::array<T*, kBatch> lines{};
};

double basis_scale(Index frequency, Index length) {
  return std::sqrt((frequency == 0 ? 1.0 : 2.0) / static_cast<double>(length));
}

double basis_angle(Index frequency, Index length) {
  return kPi * static_cast<double>(frequency) / static_cast<double>(2 * length);
}

/// For each input, its weight in each output. Those past the length are zero.
template <class T>
using ShortBasis = std::array<std::array<T, kShort>, kShort>;

template <class T>
const ShortBasis<T>& short_basis(Index length, bool inverse) {
  static const std::vector<std::array<ShortBasis<T>, 2>> kBases = [] {
    std::vector<std::array<ShortBasis<T>, 2>> bases(kShort + 1);
    for (Index n = 1; n <= kShort; ++n) {
      for (Index k = 0; k < n; ++k) {
        for (Index i = 0; i < n; ++i) {
          bases[n][0][i][k] = bases[n][1][k][i] = basis_scale(k, n) * std::cos(basis_angle(k * (2 * i + 1), n));
        }
      }
    }
    return bases;
  }();
  return kBases[length][inverse];
}

/// A constant number of outputs, which is `length` or more, lets the sums stay in vector registers.
template <int outputs, class T>
void multiply_by_basis(const ShortBasis<T>& basis, T* samples, Index length, Index step) {
  std::array<T, outputs> result{};
  for (Index i = 0; i < length; ++i) {
    const T sample = samples[i * step];
#pragma GCC unroll 1
    for (int k = 0; k < outputs; ++k) result[k] += sample * basis[i][k];
  }
  for (Index k = 0; k < length; ++k) samples[k * step] = result[k];
}

/// `lines.length` is a multiple of `block`, here and below.
template <class T>
void transform_short(const Lines<T>& lines, Index block, bool inverse, const TaskContext& context) {
  const ShortBasis<T>& basis = short_basis<T>(block, inverse);
  const auto multiply = block <= kShort / 2 ? multiply_by_basis<kShort / 2, T> : multiply_by_basis<kShort, T>;
  context.parallel_ranges(lines.count(), lines_per_task(lines.length), [&](Index begin, Index end) {
    for (Index first = begin; first < end; first += kBatch) {
      const Batch<T> batch(lines, first, end);
      for (Index start = 0; start < lines.length; start += block) {
        for (Index j = 0; j < batch.count; ++j) multiply(basis, batch.lines[j] + start * lines.step, block, lines.step);
      }
    }
  });
}

/// Makhoul's method (1980). Two lines go through one FFT, as its real and imaginary parts.
class LongDct {
 public:
  explicit LongDct(Index length) : length_(length), fft_(length), twiddles_(length) {
    for (Index k = 0; k < length; ++k) twiddles_[k] = std::polar(1.0, -basis_angle(k, length));
  }

  void transform(std::vector<Complex>& pair, bool backwards, std::vector<Complex>& work) const {
    const auto run = backwards ? &LongDct::inverse : &LongDct::forward;
    Complex sizes;
    for (const Complex value : pair) sizes += Complex(std::abs(value.real()), std::abs(value.imag()));
    const auto [least, most] = std::minmax({sizes.real(), sizes.imag()});
    if (std::isfinite(sizes.real() + sizes.imag()) && most <= kMaxPairedRatio * least) {
      (this->*run)(pair, work);
      return;
    }
    // Neither NaN nor the rounding errors of a far larger line may reach the other.
    std::vector<Complex> second(length_);
    for (Index i = 0; i < length_; ++i) second[i] = std::exchange(pair[i], pair[i].real()).imag();
    (this->*run)(pair, work);
    (this->*run)(second, work);
    for (Index i = 0; i < length_; ++i) pair[i].imag(second[i].real());
  }

 private:
  void forward(std::vector<Complex>& pair, std::vector<Complex>& work) const {
    for (Index i = 0; i < length_; ++i) work[folded(i)] = pair[i];
    fft_.forward(work);
    pair[0] = work[0] * basis_scale(0, length_);
    const double scale = basis_scale(1, length_) / 2;
    for (Index k = 1; k < length_; ++k) {
      pair[k] = (times(work[k], twiddles_[k]) + times(work[length_ - k], std::conj(twiddles_[k]))) * scale;
    }
  }

  void inverse(std::vector<Complex>& pair, std::vector<Complex>& work) const {
    work[0] = pair[0] / basis_scale(0, length_);
    const double scale = 1 / basis_scale(1, length_);
    for (Index k = 1; k < length_; ++k) {
      work[k] = times(pair[k] - times({0, 1}, pair[length_ - k]), std::conj(twiddles_[k])) * scale;
    }
    fft_.inverse(work);
    for (Index i = 0; i < length_; ++i) pair[i] = work[folded(i)];
  }

  Index folded(Index i) const { return i % 2 == 0 ? i / 2 : length_ - 1 - i / 2; }

  Index length_;
  Fft fft_;
  std::vector<Complex> twiddles_;
};

template <class T>
void transform_long(const Lines<T>& lines, Index block, bool inverse, const TaskContext& context) {
  const LongDct dct(block);
  context.parallel_ranges(lines.count(), lines_per_task(lines.length), [&](Index begin, Index end) {
    std::vector<std::vector<Complex>> pairs(halved(std::min(kBatch, end - begin)));
    for (std::vector<Complex>& pair : pairs) pair.resize(block);
    std::vector<Complex> work(block);
    for (Index first = begin; first < end; first += kBatch) {
      const Batch<T> batch(lines, first, end);
      const Index count = halved(batch.count);
      // Calls `visit(value, its first line's sample, its second's)`, a few samples of every line at a time.
      const auto for_each_value = [&](Index start, const auto& visit) {
        const Index run = lines.step == 1 ? block : 4;
        for (Index from = 0; from < block; from += run) {
          for (Index p = 0; p < count; ++p) {
            for (Index i = from; i < std::min(from + run, block); ++i) {
              const Index at = (start + i) * lines.step;
              visit(pairs[p][i], batch.lines[2 * p][at], batch.lines[2 * p + 1][at]);
            }
          }
        }
      };
      for (Index start = 0; start < lines.length; start += block) {
        for_each_value(start, [](Complex& value, T real, T imaginary) { value = {real, imaginary}; });
        for (Index p = 0; p < count; ++p) dct.transform(pairs[p], inverse, work);
        for_each_value(start, [](Complex value, T& real, T& imaginary) {
          imaginary = static_cast<T>(value.imag());
          real = static_cast<T>(value.real());
        });
      }
    }
  });
}

void transform_blocks(PlaneView<float> plane, Index block, bool inverse, const TaskContext& context) {
  if (plane.empty()) return;
  dct_along<float>({plane.data, plane.rows, plane.stride, 1, plane.cols, 1}, block, inverse, context.silent());
  dct_along<float>({plane.data, 1, 0, plane.cols, plane.rows, plane.stride}, block, inverse, context.silent());
}

}  // namespace

template <class T>
void dct_along(const Lines<T>& lines, Index block, bool inverse, const TaskContext& context) {
  Lines<T> whole = lines;
  whole.length -= lines.length % block;
  if (whole.length > 0) (block <= kShort ? transform_short<T> : transform_long<T>)(whole, block, inverse, context);
  if (whole.length == lines.length) return;
  Lines<T> rest = lines;
  rest.data += whole.length * lines.step;
  rest.length -= whole.length;
  dct_along(rest, rest.length, inverse, context);
}

template void dct_along(const Lines<float>&, Index, bool, const TaskContext&);
template void dct_along(const Lines<double>&, Index, bool, const TaskContext&);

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
