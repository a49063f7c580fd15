#pragma once

// A published method stores one image as one piece. These bring it to a target, and read it back.

#include <functional>

#include "container/coder.hpp"
#include "methods/samples.hpp"
#include "rd/search.hpp"

namespace ondelet::methods {

/// The row of a method that takes the targets `bytes` and `psnr`, or none if its options fix the quality.
container::Coder lossy_method(int id, MethodInfo info, decltype(container::Coder::encode) encode,
                              decltype(container::Coder::decode) decode);

/// Refuses a job that has both a target and options that fix the quality, or neither. `options` names those.
void check_target(const container::EncodeJob& job, bool is_fixed, const char* options);

/// The largest piece that a `bytes` target leaves room for; 0 if there is no room.
Index byte_budget(const container::EncodeJob& job);

/// A search for the job's target, on a step in the units of `Planes` that lies in [least, most]. Its guess and slope
/// are those of a quantiser's step on a photograph; change them for a parameter of another kind. It refuses a job
/// with no target.
rd::Search step_search(const container::EncodeJob& job, double least = 1.0 / 2048, double most = 65536);

/// The piece, out of those that `encode` makes from a parameter, that best meets the job's target. `decode` is called
/// for a PSNR target only, straight after `encode`.
container::EncodedStream encode_to_target(const container::EncodeJob& job, const TaskContext& context,
                                          const rd::Search& search,
                                          const std::function<Bytes(double parameter)>& encode,
                                          const std::function<Planes(ByteView piece)>& decode);

using PieceDecoder = std::function<Planes(const container::StreamFormat&, ByteView piece, const TaskContext&)>;

/// Whether `a` serves the job's target better than `b` does: with no target, by squared error + `lambda` × bits.
bool is_better(const container::EncodeJob& job, const container::EncodedStream& a, const container::EncodedStream& b,
               double lambda, const PieceDecoder& decode, const TaskContext& context);

/// What a partial decode makes of a cut piece.
enum class Cut { is_lost, decodes };

/// Checks the format, reserves `bytes_per_sample` of working memory for each sample, and hands the piece to
/// `write_image`, which may throw `DecodeError`. In a partial decode, a lost piece leaves mid-grey.
void read_piece(const container::DecodeJob& job, Index bytes_per_sample, Cut cut,
                const std::function<void(ByteView piece)>& write_image);

/// `read_piece` for a method that rebuilds `Planes`.
void decode_piece(const container::DecodeJob& job, Index bytes_per_sample,
                  const std::function<Planes(ByteView piece)>& decode, Cut cut = Cut::is_lost);

}  // namespace ondelet::methods
