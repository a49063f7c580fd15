#include "codec/enc/rate_control.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "base/portable_math.hpp"
#include "base/psnr.hpp"
#include "base/rows.hpp"
#include "container/index.hpp"
#include "rd/search.hpp"

namespace ondelet::codec {
namespace {

using container::EncodeJob;
using container::Pieces;
using container::StreamFormat;
using container::Target;

// What of a target may go unused. A size leaves room for the file's header, which the coder does not see.
constexpr double kSizeTolerance = 0.0095;
constexpr double kPsnrTolerance = 0.08;
/// A large image's PSNR is measured in this many slices, which keeps the decoder's memory small beside the encoder's.
constexpr Index kSlices = 12;
constexpr Index kMinSliceRows = 4 * kLargestTile;

constexpr LevelWeights kVisualWeights = {{{13, -1, -10, -18, -20}, {33, 13, 4, -5, -13}, {21, 1, -8, -17, -25}}};
constexpr int kVisualDiagonalWeight = 6;

constexpr QualityScale kPsnrOctaves = {7.16, 6.42, 5.78, 5.23, 4.78, 4.33, 3.93, 3.51, 2.82, 1.94, -0.5};
constexpr QualityScale kVisualOctaves = {7.96, 6.99, 6.12, 5.4, 4.86, 4.33, 3.77, 3.16, 2.42, 1.35, -1.5};

double psnr_of(const StreamFormat& format, double squared_error) {
  return psnr_floor(squared_error, format.rows * format.cols * format.channels, format.bit_depth);
}

double total_error(const ImageView& a, const ImageView& b, const TaskContext& context) {
  std::vector<double> sums(a.rows);
  context.parallel_ranges(a.rows, kTaskRows, [&](Index first, Index end) {
    std::vector<std::int32_t> ours(a.cols);
    std::vector<std::int32_t> theirs(ours.size());
    for (Index y = first; y < end; ++y) {
      for (Index channel = 0; channel < a.channels; ++channel) {
        read_row(a, y, channel, ours.data());
        read_row(b, y, channel, theirs.data());
        sums[y] += static_cast<double>(squared_error(ours.data(), theirs.data(), a.cols));
      }
    }
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// Decodes `pieces` and compares them with `image`.
double measured_psnr(const StreamFormat& format, const ImageView& image, const Pieces& pieces,
                     const DecodeStream& decode, const TaskContext& context) {
  const Index pixel = format.channels * size_of(format.type);
  const Index slice_rows = std::min(format.rows, round_up(ceil_div(format.rows, kSlices), kMinSliceRows));
  Scratch scratch;
  auto* samples = scratch.take<std::uint8_t>(slice_rows * format.cols * pixel);
  double error = 0;
  for (Index top = 0; top < format.rows; top += slice_rows) {
    const Rect slice{top, 0, std::min(slice_rows, format.rows - top), format.cols};
    const auto decoded = MutableImageView::packed(samples, format.type, slice.rows, slice.cols, format.channels);
    decode_pieces(format, pieces, decode, slice, decoded, context);
    error += total_error(image.crop(slice), decoded.read_only(), context);
  }
  return psnr_of(format, error);
}

/// The search for the job's target, started where the estimate meets it.
rd::Search search_for(const EncodeJob& job, const Estimate& estimate) {
  const bool size = job.target == Target::bytes;
  const auto estimated = [&](double step) {
    return size ? estimate.bytes(step) + 1 : psnr_of(job.format, estimate.squared_error(step) + 1e-9);
  };
  rd::Search search;
  search.bound = size ? rd::Bound::size_at_most : rd::Bound::psnr_at_least;
  search.goal = job.goal;
  search.tolerance = size ? kSizeTolerance * job.goal : kPsnrTolerance;
  search.least = step_of(0);
  search.most = step_of(kStepCodes - 1);
  search.guess = (1 << job.format.bit_depth) / 32.0;
  search.fall_per_octave = size ? 1 : 4;
  search.guess = rd::search(search, estimated).parameter;

  constexpr double kQuarterOctave = 1.189207115;
  const double finer = estimated(search.guess / kQuarterOctave);
  const double coarser = estimated(search.guess * kQuarterOctave);
  search.fall_per_octave =
      size ? std::clamp(2 * portable_log2(finer / coarser), 0.1, 4.0) : std::clamp(2 * (finer - coarser), 1.0, 6.0);
  return search;
}

}  // namespace

void decode_pieces(const StreamFormat& format, const Pieces& pieces, const DecodeStream& decode, const Rect& region,
                   const MutableImageView& out, const TaskContext& context) {
  const container::PiecesInMemory source(pieces);
  decode({format, 0, &source, 0, region, {out}, [](Index /*bytes*/) {}}, context);
}

StepWeights weights_from(const LevelWeights& levels, int diagonal) {
  StepWeights weights{};
  for (int level = 0; level < kWeightedLevels; ++level) {
    for (int plane = 0; plane < kMaxPlanes; ++plane) {
      const int weight = levels[plane][level];
      weights[level][plane] = {weight, weight, weight + diagonal};
    }
  }
  return weights;
}

StepWeights weights_for(Tune tune) {
  return tune == Tune::visual ? weights_from(kVisualWeights, kVisualDiagonalWeight) : StepWeights{};
}

bool has_white(const EncodeJob& job) {
  const bool is_deep_color = job.format.color == Color::rgb && job.format.type == SampleType::uint16;
  return job.transfer != container::Transfer::unknown || is_deep_color ||
         (job.format.type == SampleType::uint8 && job.format.bit_depth == 8);
}

const QualityScale& quality_scale_for(Tune tune) { return tune == Tune::visual ? kVisualOctaves : kPsnrOctaves; }

double step_for_quality(double quality, const QualityScale& scale, int bit_depth, double octaves) {
  const int tenth = std::min(static_cast<int>(quality / 10), 9);
  const double between = scale[tenth] + (quality / 10 - tenth) * (scale[tenth + 1] - scale[tenth]);
  return portable_exp2(between + octaves) * ((1 << bit_depth) - 1) / 255;
}

container::EncodedStream search_step(const EncodeJob& job, const Estimate& estimate, const EncodeAtStep& encode,
                                     const DecodeStream& decode, const TaskContext& context) {
  container::EncodedStream best;
  Pieces trial;
  double done = 0;
  const auto measure = [&](double step) {
    // Most searches end after two trials.
    const double next = done + (1 - done) * 0.6;
    trial = encode(code_of(step), context.part(done, next));
    done = next;
    if (job.target == Target::bytes) return static_cast<double>(job.stored_size(container::sizes_of(trial)));
    return measured_psnr(job.format, job.images[0], trial, decode, context.silent());
  };
  const rd::Found found = rd::search(search_for(job, estimate), measure, [&] { best.pieces.swap(trial); });
  if (job.target == Target::psnr) best.psnr = found.value;
  return best;
}

}  // namespace ondelet::codec
