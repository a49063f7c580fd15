#pragma once

// All that this encoder knows of the lossy one. Both layers are coded at a step, which means what it does there.

#include "container/coder.hpp"

namespace ondelet::codec::mixed {

double step_at(double quality);

/// The squared error, summed over red, green and blue, that a bit is worth at a step.
double lambda_at(double step, Index channels);

/// Codes `image` in place of the job's, at the quality nearest to a step.
container::Pieces encode_background(const container::EncodeJob& job, const ImageView& image, double step,
                                    const TaskContext& context);

/// Puts the layers together. One of them may have no pieces.
container::Pieces stream_of(container::Pieces drawing, container::Pieces background);

/// A stream without a drawing, for the job's own target.
container::EncodedStream encode_plain(const container::EncodeJob& job, const TaskContext& context);

}  // namespace ondelet::codec::mixed
