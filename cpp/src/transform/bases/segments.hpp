#pragma once

// Decimated directionlets on the segments of an image.

#include <memory>
#include <vector>

#include "transform/bases/input.hpp"
#include "transform/lattice/scheme.hpp"

namespace ondelet::transform {

/// Each segment has its own directions in place of those of `options`, and as many of the levels as it has room for.
std::shared_ptr<Basis> segmented_basis(const SchemeOptions& options, int levels, const std::vector<Segment>& segments,
                                       Index items, Index rows, Index cols);

/// The quadtree, and the pairs among `options.directions`, of least cost (Velisavljević 2005, section 5.2).
std::vector<Segment> search_segments(const Input& input, const DirectionletOptions& options, int levels,
                                     const TaskContext& context);

}  // namespace ondelet::transform
