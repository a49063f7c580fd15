#pragma once

#include "codec/exact/planes.hpp"

namespace ondelet::codec::exact {

/// A quick guess at how the pattern model would do.
enum class Content {
  /// Not worth a try.
  natural,
  /// Few colours or some repeats, but many pixels to code as literals, which is slow.
  doubtful,
  /// Mostly flat or repeated.
  drawn
};

Content classify_content(const PlanesFormat& format, const Planes& planes);

}  // namespace ondelet::codec::exact
