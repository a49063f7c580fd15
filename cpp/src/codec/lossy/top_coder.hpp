#pragma once

#include "codec/lossy/level.hpp"
#include "entropy/range_coder.hpp"

namespace ondelet::codec::lossy {

/// The few samples of the coarsest low bands, as differences from their neighbours. Both return what is rebuilt.
Level encode_top(entropy::RangeEncoder& coder, const Recipe& recipe, const Level& coarsest);
Level decode_top(entropy::RangeDecoder& coder, const Recipe& recipe);

}  // namespace ondelet::codec::lossy
