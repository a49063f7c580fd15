#pragma once

// The steps that meet each target. Every error and size is that of a real stream.

#include <vector>

#include "container/coder.hpp"

namespace ondelet::codec::volume {

/// Each takes all runs of an array. One step serves them all, which spends each byte where it buys most.
std::vector<container::EncodedStream> encode_to_rmse(const std::vector<container::EncodeJob>& jobs,
                                                     const TaskContext& context);
std::vector<container::EncodedStream> encode_to_size(const std::vector<container::EncodeJob>& jobs,
                                                     const TaskContext& context);

/// Each run is searched alone.
std::vector<container::EncodedStream> encode_to_psnr(const std::vector<container::EncodeJob>& jobs,
                                                     const TaskContext& context);
std::vector<container::EncodedStream> encode_to_bound(const std::vector<container::EncodeJob>& jobs,
                                                      const TaskContext& context);

}  // namespace ondelet::codec::volume
