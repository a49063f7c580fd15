#pragma once

#include <array>
#include <vector>

#include "codec/exact/simd/predictor.hpp"
#include "container/bytes.hpp"
#include "entropy/range_coder.hpp"

namespace ondelet::codec::exact {

/// A range coder for each lane of the learning model, so that a decoder can search for sixteen symbols at once.
struct LaneCoders {
  std::array<entropy::RangeEncoder, predictor::kRows> encoders;
  std::vector<entropy::RangeDecoder> decoders;

  /// Writes each lane's bytes after their count, which is given as its change from the last.
  void finish(container::ByteWriter& writer) {
    Index last = 0;
    for (entropy::RangeEncoder& encoder : encoders) {
      const Bytes bytes = encoder.finish();
      writer.signed_varint(static_cast<Index>(bytes.size()) - last);
      writer.append(bytes);
      last = static_cast<Index>(bytes.size());
    }
  }

  void open(container::ByteReader& reader) {
    std::uint64_t size = 0;
    while (decoders.size() < encoders.size()) {
      size += static_cast<std::uint64_t>(reader.signed_varint());
      decoders.emplace_back(reader.take(static_cast<Index>(size)));
    }
  }
};

}  // namespace ondelet::codec::exact
