#include <algorithm>
#include <cmath>
#include <utility>

#include "base/assert.hpp"
#include "base/check.hpp"
#include "container/index.hpp"
#include "methods/assisted/assisted.hpp"
#include "methods/assisted/layout.hpp"
#include "methods/options.hpp"
#include "methods/stream.hpp"
#include "restore/upscale/hints.hpp"
#include "restore/upscale/scale.hpp"

namespace ondelet::methods::assisted {
namespace {

using container::EncodedStream;
using container::EncodeJob;
using container::Target;

/// The filters' shares of the bytes that a search tries, in order. With the first they get what the small image leaves.
constexpr double kShares[] = {0, 0.08, 0.2, 0.35, 0.5, 0.7};

Head head_of(const container::Coder& base, const MethodOptions& options) {
  Head head{restore::octaves_of(integer_of(options, "factor")), {}, base.version};
  head.hints.model = static_cast<SamplingModel>(choice_of(options, "model", kModels));
  head.hints.method = static_cast<HintMethod>(choice_of(options, "filters", kFilters));
  head.hints.initial = static_cast<InitialEstimate>(choice_of(options, "initial", kEstimates));
  head.hints.taps = integer_of(options, "taps");
  require(head.hints.taps % 2 == 1, "taps=", head.hints.taps, ": must be 3, 5 or 7");
  return head;
}

/// Every stream that it gives has its PSNR.
class Encoder {
 public:
  Encoder(const container::Coder& base, const EncodeJob& job, TaskContext context)
      : base_(base),
        job_(job),
        context_(std::move(context)),
        head_(head_of(base, job.options)),
        small_(job.format, head_.octaves) {
    const restore::Scale scale(job.images[0]);
    for (Index channel = 0; channel < job.format.channels; ++channel) {
      restore::Samples plane = scale.read(job.images[0], channel);
      for (int i = 0; i < head_.octaves; ++i) {
        plane = std::move(restore::split(head_.hints.model, plane, context_.silent())[0]);
      }
      scale.write(std::move(plane), small_.image(), channel);
    }
    small_.copy_clamped(small_.image());
  }

  /// The quality is that of the small image, and the filters are those that pay at their own multiplier.
  EncodedStream at_quality(double quality) {
    return with_filters(code_small(Target::quality, quality, 0), std::nullopt);
  }

  EncodedStream at_size(double size, double share) {
    const auto goal = static_cast<Index>(std::min(size, 1e15));
    container::Pieces small = code_small(Target::bytes, size, static_cast<Index>(share * static_cast<double>(goal)));
    const std::vector<Index> sizes = container::sizes_of(small);
    Index room = std::max<Index>(0, goal - stored_size(sizes, 0));
    while (room > 0 && stored_size(sizes, room) > goal) --room;
    return with_filters(std::move(small), room);
  }

  /// Tries the shares until the PSNR falls, and gives the best with its stream.
  std::pair<double, EncodedStream> best_share(double size) {
    std::pair<double, EncodedStream> best{kShares[0], at_size(size, kShares[0])};
    for (std::size_t i = 1; i < std::size(kShares); ++i) {
      EncodedStream stream = at_size(size, kShares[i]);
      if (stream.psnr <= best.second.psnr || size_of_stream(stream) > size) break;
      best = {kShares[i], std::move(stream)};
    }
    return best;
  }

  /// The search's parameter is the reciprocal of the size.
  EncodedStream at_psnr(double share, double guessed_size) {
    const auto samples = static_cast<double>(job_.format.rows * job_.format.cols * job_.format.channels);
    rd::Search search = step_search(job_, 1 / (4 * samples + 1024), 1);
    search.guess = 1 / guessed_size;
    search.fall_per_octave = 2;
    search.tolerance = 0.03;
    search.trials = 8;
    EncodedStream trial;
    EncodedStream kept;
    rd::search(
        search, [&](double parameter) { return (trial = at_size(1 / parameter, share)).psnr; }, [&] { kept = trial; });
    return kept;
  }

  double size_of_stream(const EncodedStream& stream) const {
    return static_cast<double>(job_.stored_size(container::sizes_of(stream.pieces)));
  }

 private:
  Index stored_size(std::vector<Index> small_sizes, Index filter_bytes) const {
    small_sizes.insert(small_sizes.begin(), static_cast<Index>(head_.write().size()));
    small_sizes.push_back(filter_bytes);
    return job_.stored_size(small_sizes);
  }

  container::Pieces code_small(Target target, double goal, Index reserved) {
    EncodeJob job = job_;
    job.format = small_.format();
    job.images = {small_.image().read_only()};
    job.target = target;
    job.goal = goal;
    job.tune = Tune::psnr;
    job.options = {};
    job.stored_size = [&](const std::vector<Index>& sizes) { return stored_size(sizes, reserved); };
    return base_.encode(job, context_.silent()).pieces;
  }

  /// The filters are fitted to the small image as it is decoded, so they also make up for part of its error.
  EncodedStream with_filters(container::Pieces pieces, std::optional<Index> max_bytes) {
    const TaskContext silent = context_.silent();
    const PackedImage small =
        decode_small(base_, head_, job_.format, container::PiecesInMemory(pieces), [](Index) {}, silent);
    const ImageView& image = job_.images[0];
    const ArrayView original{image.data,
                             image.type,
                             {image.rows, image.cols, image.channels},
                             {image.row_stride, image.col_stride, image.channel_stride}};
    restore::HintsFile hints{head_.hints, head_.octaves, image.rows, image.cols, 0, std::vector<Bytes>(head_.octaves)};
    // Each octave but the last has a length.
    const std::optional<Index> room =
        max_bytes ? std::optional(std::max<Index>(0, *max_bytes - (head_.octaves - 1))) : std::nullopt;
    PackedImage large(job_.format, 0);
    const MutableStack enlarged = large.mutable_stack();
    restore::fit_hints({"image", original, 2}, small.stack(), room, hints, &enlarged, silent);
    pieces.insert(pieces.begin(), head_.write());
    pieces.push_back(write_filters(hints.parts));
    ONDELET_ASSERT(!max_bytes || static_cast<Index>(pieces.back().size()) <= *max_bytes);

    large.copy_clamped(large.image());
    context_.report(1 - (left_ *= 0.7));
    return {std::move(pieces), psnr_of(job_, large.image().read_only())};
  }

  const container::Coder& base_;
  const EncodeJob& job_;
  TaskContext context_;
  Head head_;
  PackedImage small_;
  /// Of the progress.
  double left_ = 1;
};

}  // namespace

EncodedStream encode(const container::Coder& base, const EncodeJob& job, const TaskContext& context) {
  const double share = real_of(job.options, "share");
  require(share == 0 || job.target != Target::quality, "share=", share, ": is for the targets bpp, max_bytes and psnr");
  Encoder encoder(base, job, context);
  if (job.target == Target::quality) return encoder.at_quality(job.goal);
  if (job.target == Target::bytes)
    return share > 0 ? encoder.at_size(job.goal, share) : encoder.best_share(job.goal).second;

  // The share is chosen at the size that a middling one needs, and the size is then searched again.
  const double first_share = share > 0 ? share : kShares[1];
  EncodedStream first = encoder.at_psnr(first_share, static_cast<double>(job.format.rows * job.format.cols) / 50 + 30);
  if (share > 0 || first.psnr < job.goal) return first;
  const double size = encoder.size_of_stream(first);
  const double best = encoder.best_share(size).first;
  if (best == first_share) return first;
  EncodedStream second = encoder.at_psnr(best, size);
  return second.psnr >= job.goal && encoder.size_of_stream(second) < size ? second : first;
}

MethodInfo declaration() {
  OptionInfo model = choice_option("model", "how the small image is made", kModels);
  model.default_value = std::string("cdf9/7");
  return {
      kName,
      "A small image by the default coder, and filters that help to enlarge it (Tamer 2009).",
      {integer_option("factor", "what the small image's sides are divided by: 2, 4 or 8", 2, 2, 8), model,
       choice_option("filters", "which coefficients share a filter: those of a block, or of like magnitude", kFilters),
       choice_option("initial", "the estimate that the filters are applied to", kEstimates),
       integer_option("taps", "of a filter: 3, 5 or 7", 7, 3, 7),
       real_option("share", "the filters' share of the bytes; 0 searches for it", 0, 0, 0.9)}};
}

}  // namespace ondelet::methods::assisted
