#include "codec/exact/enc/coder.hpp"

#include <algorithm>

#include "codec/enc/indexed_piece.hpp"
#include "codec/exact/decoder.hpp"
#include "codec/exact/enc/piece_encoder.hpp"
#include "codec/exact/enc/run_length.hpp"
#include "codec/exact/folding.hpp"
#include "codec/exact/format.hpp"
#include "codec/exact/piece.hpp"

namespace ondelet::codec::exact {
namespace {

container::EncodedStream encode(const container::EncodeJob& job, const TaskContext& context) {
  const auto memory = [](const container::StreamFormat& piece) {
    return working_memory(piece) + piece.images * FoldedRun::image_bytes(piece);
  };
  return encode_rounded(tiling_of(job.format), job, memory, context,
                        [&](const auto& format, const auto& images, const TaskContext& inner) {
                          return encode_piece(format, images, preset_for(job.effort), inner);
                        });
}

container::EncodedStream encode_folded(const container::EncodeJob& job, const TaskContext& context) {
  FoldedRun run(job.format);
  for (Index i = 0; i < job.format.images; ++i) copy_samples(job.images[i], run.image(i));
  container::EncodeJob inner = job;
  inner.format = run.folded_format();
  inner.images = {run.folded_image().read_only()};
  return encode(inner, context);
}

Index folded_run_length(const container::RunChoice& stack, const TaskContext& /*context*/) {
  constexpr Index kMaxTinyPixels = 511;
  constexpr Index kMaxThinPixels = 16384;
  const Index pixels = stack.format.rows * stack.format.cols;
  const bool thin = stack.format.rows == 1 || stack.format.cols <= kMaxColsAsChannels;
  if (stack.format.images <= 1 || stack.max_run == 1 || pixels > (thin ? kMaxThinPixels : kMaxTinyPixels)) return 0;
  return kTileSide * kTileSide / std::max<Index>(1, pixels);
}

}  // namespace

container::Coder coder() {
  container::Coder method{decoder()};
  method.efforts = {Effort::fast, Effort::normal, Effort::best};
  method.encode = encode;
  method.run_length = run_length_for;
  return method;
}

container::Coder folded_coder() {
  container::Coder method{folded_decoder()};
  method.efforts = coder().efforts;
  method.encode = encode_folded;
  method.run_length = folded_run_length;
  return method;
}

}  // namespace ondelet::codec::exact
