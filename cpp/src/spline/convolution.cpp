#include "spline/convolution.hpp"

#include <algorithm>
#include <cmath>

#include "base/integers.hpp"
#include "base/portable_math.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::spline {
namespace {

using kernels::ComplexLanes;
using kernels::kSequences;

/// Blocks up to this length fit the first-level cache.
constexpr Index kCachedLength = 256;
/// The samples that make a task worth handing to another thread.
constexpr Index kTaskSize = 8192;

const kernels::ConvolutionKernels& steps() { return kernels::active<kernels::ConvolutionKernels>(); }

Index smooth_length(Index least) {
  for (Index length = std::max<Index>(least, 1);; ++length) {
    Index rest = length;
    for (const int factor : {2, 3, 5}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return length;
  }
}

/// Runs `task(i, line)` for each i below `count`, with a line of `length` to work in.
template <class Task>
void for_each_line(Index count, Index length, const TaskContext& context, const Task& task) {
  context.silent().parallel_ranges(count, ceil_div(kTaskSize, length), [&](Index begin, Index end) {
    Plane<ComplexLanes> line(1, length);
    for (Index i = begin; i < end; ++i) task(i, line.row(0));
  });
}

PlaneView<double> strip_of(ComplexLanes* line, Index rows, Index cols) {
  return {reinterpret_cast<double*>(line), rows, std::min(cols, EvenConvolution::kStrip), EvenConvolution::kStrip};
}

}  // namespace

// Offsets of size - 1 and 1 - size may share a place, since the kernel is even.
EvenConvolution::Axis::Axis(Index size) : length(2 * smooth_length(size - 1)), position(length) {
  for (Index rest = length; rest > 1; rest /= passes.back().radix) {
    const int radix = rest % 5 == 0 ? 5 : rest % 3 == 0 ? 3 : rest % 4 == 0 ? 4 : 2;
    passes.push_back({rest, radix, {}});
    for (Index j = 0; j < rest / radix; ++j) {
      for (int k = 1; k < radix; ++k) {
        const double angle = -2 * kPi * static_cast<double>(j * k) / static_cast<double>(rest);
        passes.back().twiddles.insert(passes.back().twiddles.end(), {std::cos(angle), std::sin(angle)});
      }
    }
  }
  for (Index frequency = 0; frequency < length; ++frequency) {
    Index digits = frequency;
    for (const Pass& pass : passes) {
      position[frequency] += static_cast<int>(digits % pass.radix * (pass.length / pass.radix));
      digits /= pass.radix;
    }
  }
}

void EvenConvolution::Axis::forward(Lanes* data, std::size_t first_pass) const {
  const Pass& top = passes[first_pass];
  const std::size_t end = top.length <= kCachedLength ? passes.size() : first_pass + 1;
  for (std::size_t i = first_pass; i < end; ++i) {
    const Pass& pass = passes[i];
    steps().forward_pass(data, pass.length, top.length / pass.length, pass.radix, pass.twiddles.data());
  }
  for (int k = 0; k < top.radix && end < passes.size(); ++k) forward(data + k * passes[end].length, end);
}

void EvenConvolution::Axis::inverse(Lanes* data, std::size_t first_pass) const {
  const Pass& top = passes[first_pass];
  const std::size_t end = top.length <= kCachedLength ? passes.size() : first_pass + 1;
  for (int k = 0; k < top.radix && end < passes.size(); ++k) inverse(data + k * passes[end].length, end);
  for (std::size_t i = end; i-- > first_pass;) {
    const Pass& pass = passes[i];
    steps().inverse_pass(data, pass.length, top.length / pass.length, pass.radix, pass.twiddles.data());
  }
}

EvenConvolution::EvenConvolution(Index rows, Index cols, const std::function<double(Index, Index)>& kernel,
                                 const TaskContext& context)
    : rows_(rows), cols_(cols), down_(rows), across_(cols), folded_(across_.length) {
  const Index height = down_.length;
  const Index width = across_.length;
  const Index groups = ceil_div(height / 2 + 1, kSequences);
  for (Index i = 0; i < groups * kSequences; ++i) {
    const Index frequency = std::min(i, height / 2);
    plus_.push_back(down_.position[frequency]);
    minus_.push_back(down_.position[(height - frequency) % height]);
  }
  for (Index k = 0; k < width; ++k) folded_[across_.position[k]] = static_cast<int>(std::min(k, width - k));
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
    for (Index i = 0; i < gains_.cols(); ++i) {
      gains_(group, i) = scale * line[across_.position[i / kSequences]].re[i % kSequences];
    }
  });
}

void EvenConvolution::transform_columns(Index rows, Index cols, const Visit& fill, const TaskContext& context) {
  for_each_line(ceil_div(cols, kStrip), down_.length, context, [&](Index strip, Lanes* line) {
    const Index left = strip * kStrip;
    std::fill_n(line, down_.length, Lanes{});
    fill(left, strip_of(line, rows, cols - left));
    down_.forward(line);
    for (Index group = 0; group < spectra_.rows(); ++group) {
      steps().unpack(line, &plus_[group * kSequences], &minus_[group * kSequences], &spectra_(group, left));
    }
  });
}

void EvenConvolution::restore_columns(const Visit& take, const TaskContext& context) {
  for_each_line(ceil_div(cols_, kStrip), down_.length, context, [&](Index strip, Lanes* line) {
    const Index left = strip * kStrip;
    for (Index group = 0; group < spectra_.rows(); ++group) {
      steps().pack(&spectra_(group, left), &plus_[group * kSequences], &minus_[group * kSequences], line);
    }
    down_.inverse(line);
    take(left, strip_of(line, rows_, cols_ - left));
  });
}

void EvenConvolution::apply(const Visit& fill, const Visit& take, const TaskContext& context) {
  transform_columns(rows_, cols_, fill, context);
  for_each_line(spectra_.rows(), across_.length, context, [&](Index group, Lanes* line) {
    std::fill(std::copy_n(spectra_.row(group), cols_, line), line + across_.length, Lanes{});
    across_.forward(line);
    steps().filter(line, across_.length, gains_.row(group), folded_.data());
    across_.inverse(line);
    std::copy_n(line, cols_, spectra_.row(group));
  });
  restore_columns(take, context);
}

}  // namespace ondelet::spline
