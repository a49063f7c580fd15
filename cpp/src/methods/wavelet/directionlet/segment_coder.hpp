#pragma once

// The zerotree stream of one segment (Velisavljević 2005, §5.4.3).

#include <cstdint>

#include "methods/wavelet/directionlet/lattice_trees.hpp"
#include "methods/wavelet/zerotrees.hpp"

namespace ondelet::methods {

/// What the segments of an image learn together.
struct SegmentModels {
  ZerotreeModels zerotrees;
  NumberModel level;
  AdaptiveBit level_sign;
  ChoiceModel<5> first_plane;
  ChoiceModel<2> last_plane;
};

/// One channel of a segment, on its way to a file. `unit` is the threshold of bit plane 0.
class SegmentEncoder {
 public:
  /// Finds the bit plane after which to stop for the least Lagrangian cost (phase I).
  SegmentEncoder(SegmentModels models, const LatticeTrees& trees, const SegmentCoefficients& coefficients, float unit,
                 const TaskContext& context);

  /// Distortion + λ bits.
  double cost() const { return cost_; }
  void write(SymbolWriter& writer, SegmentModels& models, const TaskContext& context) const;

  /// The planes from `first` - 1 down to `last` are sent.
  struct Header {
    std::int32_t level = 0;
    int first = 0;
    int last = 0;
  };

 private:
  const LatticeTrees& trees_;
  BitPlanes source_;
  Header header_;
  double cost_ = 0;
};

SegmentCoefficients read_segment(SymbolReader& reader, SegmentModels& models, const LatticeTrees& trees, float unit,
                                 const TaskContext& context);

}  // namespace ondelet::methods
