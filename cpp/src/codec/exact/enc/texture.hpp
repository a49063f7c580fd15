#pragma once

#include "codec/exact/planes.hpp"

namespace ondelet::codec::exact {

/// A quick guess at how the pattern model would do.
enum class Texture {
  /// Not worth a try.
  natural,
  /// Few colours or some repeats, but many pixels to spell out, which is slow.
  doubtful,
  /// Mostly flat or repeated.
  drawn
};

Texture texture_of(const PlanesFormat& format, const Planes& planes);

}  // namespace ondelet::codec::exact
