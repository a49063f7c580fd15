#pragma once

#include <functional>

#include "codec/enc/estimate.hpp"
#include "container/coder.hpp"

namespace ondelet::codec {

/// For each plane and level.
using LevelWeights = PerPlane<std::array<int, kWeightedLevels>>;
StepWeights weights_from(const LevelWeights& levels, int diagonal);
/// The weights of the bands' steps that a tune stands for, in the samples' own space. training/tune.py fitted them.
StepWeights weights_for(Tune tune);
/// Whether the top of the samples' range is white, and so is likely to be a picture's background.
bool has_white(const container::EncodeJob& job);
/// The logarithm of an 8-bit image's step at qualities 0, 10 ... 100.
using QualityScale = std::array<double, 11>;
const QualityScale& quality_scale_for(Tune tune);
/// The step that a quality from 0 to 100 stands for, moved by `octaves` so that all efforts give about one quality.
double step_for_quality(double quality, const QualityScale& scale, int bit_depth, double octaves);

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
