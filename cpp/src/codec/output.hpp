#pragma once

// The last step of both wavelet decoders: from a level to samples.

#include "codec/color.hpp"
#include "codec/level.hpp"

namespace ondelet::codec {

/// Synthesises `part` of the job's region from the level `job.reduce`, and writes it to the set's channels.
void write_region(const container::DecodeJob& job, const Quantization& quantization, ChannelSet channels,
                  const Level& level, const Rect& part, const TaskContext& context);

/// Writes the whole region from the top, where `job.reduce` is at least the number of levels.
void write_top(const container::DecodeJob& job, const Quantization& quantization, ChannelSet channels, Level top,
               const TaskContext& context);

}  // namespace ondelet::codec
