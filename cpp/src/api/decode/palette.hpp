#pragma once

#include "container/coder.hpp"
#include "container/header.hpp"

namespace ondelet::api {

/// Has `decoder` decode the indices of a job that wants their colours. `format` is the stream's own.
void decode_colors(const container::Decoder& decoder, const container::StreamFormat& format,
                   const container::Palette& palette, const container::DecodeJob& job, const TaskContext& context);

}  // namespace ondelet::api
