#include "transform/separable.hpp"

#include <algorithm>
#include <cstdint>
#include <type_traits>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "simd/dispatch.hpp"
#include "transform/filter_bank.hpp"
#include "transform/planes.hpp"
#include "transform/varying_update.hpp"

namespace ondelet::transform {
namespace {

enum class Engine { lifting, filters, varying };

template <class T>
Engine engine_for(const Filtering& filtering) {
  const Wavelet& wavelet = filtering.wavelet;
  check(wavelet, std::is_integral_v<T>);
  if (wavelet.varying_update()) return Engine::varying;
  const bool lifts = std::is_integral_v<T> || (wavelet.lifting() && filtering.mode == Mode::whole_sample);
  return lifts ? Engine::lifting : Engine::filters;
}

template <class T>
const kernels::LiftingKernels<T>& row_kernels() {
  return kernels::active<kernels::LiftingKernels<T>>();
}

Pair<double> axis_gains(const Lifting& lifting, Index size) {
  const Quad<double> gains = band_gains(lifting, 1, size);
  return {gains[kLL], gains[kHL]};
}

/// Lifts down the columns only. The window's two halves of a row are then just its left and right part.
template <class T>
void lift_columns(const Lifting& lifting, typename LiftingWindow<T>::Direction direction,
                  const Pair<PlaneView<const T>>& from, const Pair<PlaneView<T>>& to, const TaskContext& context) {
  const Index rows = from[0].rows + from[1].rows;
  const Index cols = from[0].cols;
  const Index left = halved(cols);
  const auto scale = row_kernels<T>().scale;
  const Pair<double> gains = axis_gains(lifting, rows);
  const bool analysis = direction == LiftingWindow<T>::kAnalysis;
  const Index grain = std::max(32 * lifting_reach(lifting), rows_per_task(cols));
  context.parallel_ranges(rows, grain, [&](Index begin, Index end) {
    LiftingWindow<T> window(lifting, direction, rows, cols, begin);
    for (Index y = begin; y < end; ++y) {
      while (window.incoming() < rows && !window.is_finished(y)) {
        const Index next = window.incoming();
        const T* source = from[next % 2].row(next / 2);
        const double gain = analysis ? 1 : 1 / gains[next % 2];
        scale(window.half(next, 0), source, gain, left);
        scale(window.half(next, 1), source + left, gain, cols - left);
        window.advance();
      }
      window.drain(y);
      T* target = to[y % 2].row(y / 2);
      const double gain = analysis ? gains[y % 2] : 1;
      scale(target, window.half(y, 0), gain, left);
      scale(target + left, window.half(y, 1), gain, cols - left);
    }
  });
}

template <class T>
void filter_columns(const Filtering& filtering, typename AxisFilter<T>::Direction direction, Index size,
                    const Pair<PlaneView<const T>>& from, const Pair<PlaneView<T>>& to, const TaskContext& context) {
  context.parallel_ranges(to[0].rows, rows_per_task(to[0].cols), [&](Index begin, Index end) {
    AxisFilter<T> filter(filtering, direction, size);
    for (Index n = begin; n < end; ++n) {
      for (const int half : {0, 1}) {
        if (n < to[half].rows) filter.down(from, half, n, to[half].row(n));
      }
    }
  });
}

/// Analyses the even and odd rows `from` into bands if `sign` is 1, and synthesises them from bands if it is -1.
template <class T>
void transform_columns(const Filtering& filtering, int sign, Index size, const Pair<PlaneView<const T>>& from,
                       const Pair<PlaneView<T>>& to, const TaskContext& context) {
  if (engine_for<T>(filtering) == Engine::lifting) {
    const auto direction = sign > 0 ? LiftingWindow<T>::kAnalysis : LiftingWindow<T>::kSynthesis;
    lift_columns<T>(*filtering.wavelet.lifting(), direction, from, to, context);
  } else if constexpr (std::is_integral_v<T>) {
    for (const int half : {0, 1}) copy_plane(from[half], to[half]);
    lift_varying(*filtering.wavelet.varying_update(), sign, to);
  } else {
    const auto direction = sign > 0 ? AxisFilter<T>::kAnalysis : AxisFilter<T>::kSynthesis;
    filter_columns<T>(filtering, direction, size, from, to, context);
  }
}

}  // namespace

void check(const Wavelet& wavelet, bool integer) {
  require(!integer || wavelet.lifting(), "wavelet='", wavelet.name(),
          "': an integer transform needs lifting steps, as cdf5/3, cdf9/7, haar and bior2.x have");
  require(integer || !wavelet.varying_update(), "wavelet: a space-varying update needs an integer transform");
}

template <class T>
void split_columns(const Filtering& filtering, PlaneView<const T> image, const Pair<PlaneView<T>>& bands,
                   const TaskContext& context) {
  if (!image.empty()) transform_columns<T>(filtering, 1, image.rows, alternate_rows(image), bands, context);
}

template <class T>
void merge_columns(const Filtering& filtering, const Pair<PlaneView<const T>>& bands, PlaneView<T> image,
                   const TaskContext& context) {
  if (!image.empty()) transform_columns<T>(filtering, -1, image.rows, bands, alternate_rows(image), context);
}

template <class T>
void split_rows(const Filtering& filtering, PlaneView<const T> image, const Pair<PlaneView<T>>& bands,
                const TaskContext& context) {
  if (image.empty()) return;
  const Engine engine = engine_for<T>(filtering);
  context.parallel_ranges(image.rows, rows_per_task(image.cols), [&](Index begin, Index end) {
    if (engine == Engine::lifting) {
      const Lifting& lifting = *filtering.wavelet.lifting();
      const Pair<double> gains = axis_gains(lifting, image.cols);
      LiftingWindow<T> window(lifting, LiftingWindow<T>::kAnalysis, 1, image.cols, 0);
      for (Index y = begin; y < end; ++y) {
        window.analyze_row(image.row(y));
        for (const int half : {0, 1}) {
          row_kernels<T>().scale(bands[half].row(y), window.half(0, half), gains[half], bands[half].cols);
        }
      }
    } else if constexpr (std::is_integral_v<T>) {
      Plane<T> columns = transposed(image.crop({begin, 0, end - begin, image.cols}));
      const Pair<PlaneView<T>> halves = alternate_rows(columns.view());
      lift_varying(*filtering.wavelet.varying_update(), 1, halves);
      for (const int half : {0, 1}) {
        transpose<T>(halves[half], bands[half].crop({begin, 0, end - begin, bands[half].cols}));
      }
    } else {
      AxisFilter<T> filter(filtering, AxisFilter<T>::kAnalysis, image.cols);
      for (Index y = begin; y < end; ++y) {
        row_kernels<T>().deinterleave(image.row(y), filter.input(0), filter.input(1), image.cols);
        filter.along({bands[0].row(y), bands[1].row(y)});
      }
    }
  });
}

template <class T>
void merge_rows(const Filtering& filtering, const Pair<PlaneView<const T>>& bands, PlaneView<T> image,
                const TaskContext& context) {
  if (image.empty()) return;
  const Engine engine = engine_for<T>(filtering);
  context.parallel_ranges(image.rows, rows_per_task(image.cols), [&](Index begin, Index end) {
    if (engine == Engine::lifting) {
      const Lifting& lifting = *filtering.wavelet.lifting();
      const Pair<double> gains = axis_gains(lifting, image.cols);
      LiftingWindow<T> window(lifting, LiftingWindow<T>::kSynthesis, 1, image.cols, 0);
      for (Index y = begin; y < end; ++y) {
        for (const int half : {0, 1}) {
          row_kernels<T>().scale(window.half(0, half), bands[half].row(y), 1 / gains[half], bands[half].cols);
        }
        window.synthesize_row(0, image.row(y));
      }
    } else if constexpr (std::is_integral_v<T>) {
      Plane<T> columns(image.cols, end - begin);
      const Pair<PlaneView<T>> halves = alternate_rows(columns.view());
      for (const int half : {0, 1}) {
        transpose<T>(bands[half].crop({begin, 0, end - begin, bands[half].cols}), halves[half]);
      }
      lift_varying(*filtering.wavelet.varying_update(), -1, halves);
      transpose<T>(columns, image.crop({begin, 0, end - begin, image.cols}));
    } else {
      AxisFilter<T> filter(filtering, AxisFilter<T>::kSynthesis, image.cols);
      Plane<T> halves(2, halved(image.cols));
      for (Index y = begin; y < end; ++y) {
        for (const int half : {0, 1}) std::copy_n(bands[half].row(y), bands[half].cols, filter.input(half));
        filter.along({halves.row(0), halves.row(1)});
        row_kernels<T>().interleave(halves.row(0), halves.row(1), image.row(y), image.cols);
      }
    }
  });
}

template <class T>
void split(const Filtering& filtering, PlaneView<const T> image, const Quad<PlaneView<T>>& bands,
           const TaskContext& context) {
  if (image.empty()) return;
  if (engine_for<T>(filtering) == Engine::lifting) {
    analyze_level(*filtering.wavelet.lifting(), image, bands, context);
  } else if constexpr (std::is_integral_v<T>) {
    Plane<T> low(image.rows, bands[kLL].cols);
    Plane<T> high(image.rows, bands[kHL].cols);
    split_rows<T>(filtering, image, {low, high}, context.silent());
    split_columns<T>(filtering, low, {bands[kLL], bands[kLH]}, context);
    split_columns<T>(filtering, high, {bands[kHL], bands[kHH]}, context);
  } else {
    // Filters commute, and columns first needs no rows to be kept.
    context.parallel_ranges(bands[kLL].rows, rows_per_task(image.cols), [&](Index begin, Index end) {
      AxisFilter<T> vertical(filtering, AxisFilter<T>::kAnalysis, image.rows);
      AxisFilter<T> horizontal(filtering, AxisFilter<T>::kAnalysis, image.cols);
      Plane<T> line(1, image.cols);
      for (Index n = begin; n < end; ++n) {
        for (int half = 0; half < 2 && n < bands[2 * half].rows; ++half) {
          vertical.down(alternate_rows(image), half, n, line.row(0));
          row_kernels<T>().deinterleave(line.row(0), horizontal.input(0), horizontal.input(1), image.cols);
          horizontal.along({bands[2 * half].row(n), bands[2 * half + 1].row(n)});
        }
      }
    });
  }
}

template <class T>
void merge(const Filtering& filtering, const Quad<PlaneView<const T>>& bands, PlaneView<T> image,
           const TaskContext& context) {
  if (image.empty()) return;
  if (engine_for<T>(filtering) == Engine::lifting) {
    synthesize_level(*filtering.wavelet.lifting(), bands, image, context);
  } else if constexpr (std::is_integral_v<T>) {
    Plane<T> low(image.rows, bands[kLL].cols);
    Plane<T> high(image.rows, bands[kHL].cols);
    merge_columns<T>(filtering, {bands[kLL], bands[kLH]}, low, context.silent());
    merge_columns<T>(filtering, {bands[kHL], bands[kHH]}, high, context.silent());
    merge_rows<T>(filtering, {low, high}, image, context);
  } else {
    context.parallel_ranges(image.rows, rows_per_task(image.cols), [&](Index begin, Index end) {
      AxisFilter<T> vertical(filtering, AxisFilter<T>::kSynthesis, image.rows);
      AxisFilter<T> horizontal(filtering, AxisFilter<T>::kSynthesis, image.cols);
      Plane<T> halves(2, halved(image.cols));
      for (Index y = begin; y < end; ++y) {
        for (const int half : {0, 1}) {
          vertical.down({bands[half], bands[2 + half]}, static_cast<int>(y % 2), y / 2, horizontal.input(half));
        }
        horizontal.along({halves.row(0), halves.row(1)});
        row_kernels<T>().interleave(halves.row(0), halves.row(1), image.row(y), image.cols);
      }
    });
  }
}

// NOLINTBEGIN(bugprone-macro-parentheses): T is a type
#define ONDELET_INSTANTIATE(T)                                                                                      \
  template void split_rows(const Filtering&, PlaneView<const T>, const Pair<PlaneView<T>>&, const TaskContext&);    \
  template void merge_rows(const Filtering&, const Pair<PlaneView<const T>>&, PlaneView<T>, const TaskContext&);    \
  template void split_columns(const Filtering&, PlaneView<const T>, const Pair<PlaneView<T>>&, const TaskContext&); \
  template void merge_columns(const Filtering&, const Pair<PlaneView<const T>>&, PlaneView<T>, const TaskContext&); \
  template void split(const Filtering&, PlaneView<const T>, const Quad<PlaneView<T>>&, const TaskContext&);         \
  template void merge(const Filtering&, const Quad<PlaneView<const T>>&, PlaneView<T>, const TaskContext&);
// NOLINTEND(bugprone-macro-parentheses)
ONDELET_INSTANTIATE(float)
ONDELET_INSTANTIATE(double)
ONDELET_INSTANTIATE(std::int32_t)
ONDELET_INSTANTIATE(std::int64_t)
#undef ONDELET_INSTANTIATE

}  // namespace ondelet::transform
