#pragma once

// One level of any wavelet, along one axis of a plane or both. T is float or double; or int32_t or int64_t for the
// reversible transform of a wavelet with lifting steps. Input and output never overlap. The bands have the sizes of
// `Filtering::band_sizes`: for a plain Wavelet, those of `band_rects`. No bit depends on the CPU or the threads.

#include "base/task_context.hpp"
#include "lifting/lifting.hpp"
#include "transform/borders.hpp"

namespace ondelet::transform {

/// Refuses a wavelet that cannot transform integers, or floats.
void check(const Wavelet& wavelet, bool integer);

/// Transforms each row.
template <class T>
void split_rows(const Filtering& filtering, PlaneView<const T> image, const Pair<PlaneView<T>>& bands,
                const TaskContext& context = {});
template <class T>
void merge_rows(const Filtering& filtering, const Pair<PlaneView<const T>>& bands, PlaneView<T> image,
                const TaskContext& context = {});

/// Transforms each column.
template <class T>
void split_columns(const Filtering& filtering, PlaneView<const T> image, const Pair<PlaneView<T>>& bands,
                   const TaskContext& context = {});
template <class T>
void merge_columns(const Filtering& filtering, const Pair<PlaneView<const T>>& bands, PlaneView<T> image,
                   const TaskContext& context = {});

/// The rows and then the columns, in one pass over memory.
template <class T>
void split(const Filtering& filtering, PlaneView<const T> image, const Quad<PlaneView<T>>& bands,
           const TaskContext& context = {});
template <class T>
void merge(const Filtering& filtering, const Quad<PlaneView<const T>>& bands, PlaneView<T> image,
           const TaskContext& context = {});

}  // namespace ondelet::transform
