#pragma once

// A published method stores one image as one piece. These steer it to a target, and read it back.

#include <functional>

#include "container/coder.hpp"
#include "methods/samples.hpp"
#include "rd/search.hpp"

namespace ondelet::methods {

/// The row of a method that takes the targets `bytes` and `psnr`.
container::Coder lossy_method(int id, MethodInfo info, decltype(container::Coder::encode) encode,
                              decltype(container::Coder::decode) decode);

/// The largest piece that a `bytes` target leaves room for; 0 if there is no room.
Index byte_budget(const container::EncodeJob& job);

/// A search for the job's target, on a step in the units of `Planes` that lies in [least, most]. Its guess and slope
/// are those of a quantiser's step on a photograph; change them for a parameter of another kind.
rd::Search step_search(const container::EncodeJob& job, double least = 1.0 / 2048, double most = 65536);

/// The piece, out of those that `encode` makes from a parameter, that best meets the job's target. `decode` is called
/// for a PSNR target only, straight after `encode`.
container::EncodedStream steer(const container::EncodeJob& job, const Context& context, const rd::Search& search,
                               const std::function<Bytes(double parameter)>& encode,
                               const std::function<Planes(ByteView piece)>& decode);

/// Checks the format and the count of pieces, and reserves `bytes_per_sample` of working memory for each sample.
void begin_decoding(const container::DecodeJob& job, Index bytes_per_sample);

/// All of a lossy method's decoder but `decode`, which may throw `DecodeError`. A lost piece leaves mid-grey.
void decode_piece(const container::DecodeJob& job, Index bytes_per_sample,
                  const std::function<Planes(ByteView piece)>& decode);

}  // namespace ondelet::methods
