#pragma once

#include "codec/level.hpp"
#include "codec/quantization.hpp"

namespace ondelet::codec {

/// The few samples of the coarsest low bands, as differences from their neighbours. Both return what is rebuilt.
Level encode_top(entropy::RangeEncoder& coder, const Quantization& quantization, const Level& coarsest);
Level decode_top(entropy::RangeDecoder& coder, const Quantization& quantization);

}  // namespace ondelet::codec
