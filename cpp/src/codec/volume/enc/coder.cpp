#include "codec/volume/enc/coder.hpp"

#include <algorithm>

#include "codec/volume/axis_transform.hpp"
#include "codec/volume/decoder.hpp"
#include "codec/volume/enc/step_search.hpp"

namespace ondelet::codec::volume {
namespace {

std::vector<container::EncodedStream> encode_runs(const std::vector<container::EncodeJob>& jobs,
                                                  const TaskContext& context) {
  switch (jobs[0].target) {
    case container::Target::rmse:
      return encode_to_rmse(jobs, context);
    case container::Target::bytes:
      return encode_to_size(jobs, context);
    case container::Target::psnr:
      return encode_to_psnr(jobs, context);
    default:
      return encode_to_bound(jobs, context);
  }
}

/// Longer runs make smaller files, but a run is held in memory, and one image may need all of it to be decoded.
Index longest_run(const container::RunChoice& stack, const TaskContext& /*context*/) {
  constexpr Index kSamplesInRun = Index{1} << 24;
  constexpr Index kShortRun = 8;
  // Their planes take 512 MiB to decode, which is well within the default `max_memory`.
  constexpr Index kMostSamplesInRun = Index{1} << 27;
  if (stack.max_run) return kLongestTransform;
  const Index samples = std::max<Index>(1, stack.format.rows * stack.format.cols * stack.format.channels);
  const Index shortest = std::clamp<Index>(kMostSamplesInRun / samples, 1, kShortRun);
  return std::clamp(kSamplesInRun / samples, shortest, kLongestTransform);
}

}  // namespace

container::Coder coder() {
  container::Coder method{decoder()};
  method.efforts = {Effort::fastest, Effort::fast, Effort::normal, Effort::best};
  method.encode_together = encode_runs;
  method.run_length = longest_run;
  return method;
}

}  // namespace ondelet::codec::volume
