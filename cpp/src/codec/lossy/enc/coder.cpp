#include "codec/lossy/enc/coder.hpp"

#include "codec/enc/rate_control.hpp"
#include "codec/lossy/decoder.hpp"
#include "codec/lossy/enc/encoder.hpp"

namespace ondelet::codec::lossy {
namespace {

container::EncodedStream encode(const container::EncodeJob& job, const TaskContext& context) {
  constexpr double kTransformShare = 0.1;
  constexpr double kTypicalScale = 1.4;
  const Tuning tuning = tuning_for(job);
  const Pyramids pyramids = analyze_image(job.format, job.images[0], tuning.weights, tuning.rotation,
                                          context.part(0, kTransformShare), tuning.space);
  const auto encode_at = [&](int step_code, const TaskContext& inner) {
    return encode_pyramids(pyramids, tuning, step_code, inner);
  };
  const TaskContext rest = context.part(kTransformShare, 1);
  if (job.target == container::Target::quality) {
    return {encode_at(
        code_of(step_for_quality(job.goal, tuning.quality_scale, job.format.bit_depth, tuning.quality_octaves)), rest)};
  }
  return search_step(job, Estimate(pyramids, tuning.model->trellis != 0, tuning.masking ? kTypicalScale : 1), encode_at,
                     decoder().decode, rest);
}

}  // namespace

container::Coder coder() {
  container::Coder method{decoder()};
  method.efforts = {Effort::fast, Effort::normal, Effort::best};
  method.encode = encode;
  return method;
}

}  // namespace ondelet::codec::lossy
