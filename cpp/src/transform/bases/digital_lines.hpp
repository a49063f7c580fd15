#pragma once

#include <memory>

#include "transform/bases/basis.hpp"

namespace ondelet::transform {

/// For each direction, a 1-D transform along its digital lines (Velisavljević 2005, equation 3.2). A line that leaves
/// the image comes back in at the opposite side, so all have one length and each is a row of every band. Synthesis
/// averages over the directions.
std::shared_ptr<Basis> digital_lines_basis(const DirectionletOptions& options, int levels, Index items, Index rows,
                                           Index cols);

}  // namespace ondelet::transform
