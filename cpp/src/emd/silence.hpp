#pragma once

#include <vector>

#include "ondelet/plane.hpp"

namespace ondelet::modes {

/// The stretches of a signal between its digital silences; the whole signal if it has none. A silence is a run of equal
/// samples that is much longer than the oscillation beside it, so the plateaus of a clipped or square wave are none.
std::vector<Rect> active_spans(PlaneView<const double> signal);

}  // namespace ondelet::modes
