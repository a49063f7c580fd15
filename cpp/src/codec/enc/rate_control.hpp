#pragma once

#include <functional>

#include "codec/enc/estimate.hpp"
#include "container/coder.hpp"

namespace ondelet::codec {

/// The weights of the bands' steps that a tune stands for. training/tune.py fitted them.
StepWeights weights_for(Tune tune);
/// The step that a quality from 0 to 100 stands for, moved by `octaves` so that all efforts give about one quality.
double step_for_quality(double quality, Tune tune, int bit_depth, double octaves);

using EncodeAtStep = std::function<container::Pieces(int step_code, const TaskContext&)>;
using DecodeStream = std::function<void(const container::DecodeJob&, const TaskContext&)>;

/// Finds the step that meets the job's size or PSNR, and gives the stream that was coded with it.
container::EncodedStream search_step(const container::EncodeJob& job, const Estimate& estimate,
                                     const EncodeAtStep& encode, const DecodeStream& decode,
                                     const TaskContext& context);

/// Decodes a region of a stream that is still in memory.
void decode_pieces(const container::StreamFormat& format, const container::Pieces& pieces, const DecodeStream& decode,
                   const Rect& region, const MutableImageView& out, const TaskContext& context);

}  // namespace ondelet::codec
