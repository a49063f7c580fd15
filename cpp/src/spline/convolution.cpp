#include "spline/convolution.hpp"

#include <algorithm>

#include "base/integers.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::spline {
namespace {

using kernels::ComplexLanes;
using kernels::kSequences;

/// The samples that make a task worth handing to another thread.
constexpr Index kTaskSize = 8192;

const kernels::ConvolutionKernels& convolution_steps() { return kernels::active<kernels::ConvolutionKernels>(); }

/// Holds `size` samples and their mirror image. Offsets of size - 1 and 1 - size may share a place, as the kernel is
/// even.
LaneFft padded_fft(Index size) { return LaneFft(2 * LaneFft::smooth_length(size - 1)); }

/// Runs `task(i, line)` for each i below `count`, with a line of `length` to work in.
template <class Task>
void for_each_line(Index count, Index length, const TaskContext& context, const Task& task) {
  context.silent().parallel_ranges(count, ceil_div(kTaskSize, length), [&](Index begin, Index end) {
    Plane<ComplexLanes> line(1, length);
    for (Index i = begin; i < end; ++i) task(i, line.row(0));
  });
}

/// The spectra outgrow the nearer caches, and are read in runs too short for the processor to foresee.
void prefetch(const void* data, Index bytes) {
  for (Index offset = 0; offset < bytes; offset += 64) __builtin_prefetch(static_cast<const char*>(data) + offset);
}

PlaneView<double> strip_of(ComplexLanes* line, Index rows, Index cols) {
  return {reinterpret_cast<double*>(line), rows, std::min(cols, EvenConvolution::kStrip), EvenConvolution::kStrip};
}

}  // namespace

EvenConvolution::EvenConvolution(Index rows, Index cols, const std::function<double(Index, Index)>& kernel,
                                 const TaskContext& context)
    : rows_(rows), cols_(cols), down_(padded_fft(rows)), across_(padded_fft(cols)), folded_(across_.length()) {
  const Index height = down_.length();
  const Index width = across_.length();
  const Index groups = ceil_div(height / 2 + 1, kSequences);
  for (Index i = 0; i < groups * kSequences; ++i) {
    const Index frequency = std::min(i, height / 2);
    plus_.push_back(down_.position(frequency));
    minus_.push_back(down_.position((height - frequency) % height));
  }
  for (Index k = 0; k < width; ++k) folded_[across_.position(k)] = static_cast<int>(std::min(k, width - k));
  gains_ = Plane<double>(groups, (width / 2 + 1) * kSequences);
  spectra_ = Plane<Lanes>(groups, round_up(width / 2 + 1, kStrip));

  const auto fill = [&](Index left, PlaneView<double> strip) {
    for (Index y = 0; y <= height / 2; ++y) {
      for (Index x = 0; x < strip.cols; ++x) strip(y, x) = strip((height - y) % height, x) = kernel(y, left + x);
    }
  };
  transform_columns(height, width / 2 + 1, fill, context);
  // Both the kernel and the plane are doubled by `unpack`.
  const double scale = 0.25 / static_cast<double>(height * width);
  for_each_line(groups, width, context, [&](Index group, Lanes* line) {
    for (Index x = 0; x < width; ++x) line[x] = spectra_(group, std::min(x, width - x));
    across_.forward(line);
    for (Index k = 0; k <= width / 2; ++k) {
      const Lanes& gains = line[across_.position(k)];
      for (int i = 0; i < kSequences; ++i) gains_(group, k * kSequences + i) = scale * gains.re[i];
    }
  });
}

void EvenConvolution::transform_columns(Index rows, Index cols, const Visit& fill, const TaskContext& context) {
  for_each_line(ceil_div(cols, kStrip), down_.length(), context, [&](Index strip, Lanes* line) {
    const Index left = strip * kStrip;
    std::fill_n(line, down_.length(), Lanes{});
    fill(left, strip_of(line, rows, cols - left));
    down_.forward(line);
    for (Index group = 0; group < spectra_.rows(); ++group) {
      if (group + 1 < spectra_.rows()) prefetch(&spectra_(group + 1, left), kStrip * sizeof(Lanes));
      convolution_steps().unpack(line, &plus_[group * kSequences], &minus_[group * kSequences], &spectra_(group, left));
    }
  });
}

void EvenConvolution::restore_columns(const Visit& take, const TaskContext& context) {
  for_each_line(ceil_div(cols_, kStrip), down_.length(), context, [&](Index strip, Lanes* line) {
    const Index left = strip * kStrip;
    for (Index group = 0; group < spectra_.rows(); ++group) {
      if (group + 1 < spectra_.rows()) prefetch(&spectra_(group + 1, left), kStrip * sizeof(Lanes));
      convolution_steps().pack(&spectra_(group, left), &plus_[group * kSequences], &minus_[group * kSequences], line);
    }
    down_.inverse(line);
    take(left, strip_of(line, rows_, cols_ - left));
  });
}

void EvenConvolution::apply(const Visit& fill, const Visit& take, const TaskContext& context) {
  transform_columns(rows_, cols_, fill, context);
  for_each_line(spectra_.rows(), across_.length(), context, [&](Index group, Lanes* line) {
    std::fill(std::copy_n(spectra_.row(group), cols_, line), line + across_.length(), Lanes{});
    across_.forward(line);
    prefetch(gains_.row(group), gains_.cols() * Index{sizeof(double)});
    convolution_steps().filter(line, across_.length(), gains_.row(group), folded_.data());
    across_.inverse(line);
    std::copy_n(line, cols_, spectra_.row(group));
  });
  restore_columns(take, context);
}

}  // namespace ondelet::spline
