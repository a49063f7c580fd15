#pragma once

#include "codec/exact/planes.hpp"

namespace ondelet::codec::exact {

/// Whether the pattern model is worth a try: the image is mostly flat, has few colours, or repeats itself.
bool looks_drawn(const PlanesFormat& format, const Planes& planes);

}  // namespace ondelet::codec::exact
