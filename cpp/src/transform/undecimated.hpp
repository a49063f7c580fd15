#pragma once

#include "base/task_context.hpp"
#include "ondelet/transforms.hpp"
#include "transform/borders.hpp"

namespace ondelet::transform {

/// The rule for borders that inverts without subsampling: whole-sample if the filters are that symmetric, else
/// circular.
Mode undecimated_mode(const Wavelet& wavelet);

/// One wavelet step without subsampling, with its taps `step` apart, for T = float or double. The mode is circular,
/// with the phase of PyWavelets' swt, or whole_sample for a step along an axis.
template <class T>
void split_undecimated(const Filtering& filtering, Direction step, PlaneView<const T> image,
                       const Pair<PlaneView<T>>& bands, const TaskContext& context = {});
template <class T>
void merge_undecimated(const Filtering& filtering, Direction step, const Pair<PlaneView<const T>>& bands,
                       PlaneView<T> image, const TaskContext& context = {});

}  // namespace ondelet::transform
