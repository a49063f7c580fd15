#pragma once

// Undecimated transforms, in which every band has the input's shape.

#include <memory>

#include "transform/bases/basis.hpp"
#include "transform/borders.hpp"
#include "transform/lattice/scheme.hpp"

namespace ondelet::transform {

/// The wavelet transform along every axis of `shape`.
std::shared_ptr<Basis> separable_frame(const Filtering& filtering, Index items, const Shape& shape, int levels);

/// The steps of a scheme, on images whose sides wrap around.
std::shared_ptr<Basis> lattice_frame(const SchemeOptions& options, int levels, Index items, Index rows, Index cols);

}  // namespace ondelet::transform
