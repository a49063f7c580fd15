#include "codec/lossy/enc/rate_control.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "base/check.hpp"
#include "base/portable_math.hpp"
#include "base/psnr.hpp"
#include "base/rows.hpp"
#include "codec/lossy/decoder.hpp"
#include "codec/lossy/enc/encoder.hpp"
#include "codec/lossy/enc/estimate.hpp"
#include "container/index.hpp"
#include "rd/search.hpp"

namespace ondelet::codec::lossy {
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

class PiecesInMemory : public container::PieceSource {
 public:
  explicit PiecesInMemory(const Pieces& pieces) : pieces_(pieces) {}
  Index count() const override { return static_cast<Index>(pieces_.size()); }
  std::optional<Bytes> read(Index piece) const override { return pieces_[piece]; }
  Bytes read_remains(Index piece) const override { return pieces_[piece]; }
  void reject(Index /*piece*/, const char* fault) const override { check_bitstream(false, fault); }

 private:
  const Pieces& pieces_;
};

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
double measured_psnr(const StreamFormat& format, const ImageView& image, const Pieces& pieces, const Model& model,
                     const TaskContext& context) {
  const Index size = size_of(format.type);
  const Index pixel = format.channels * size;
  const Index slice_rows = std::min(format.rows, round_up(ceil_div(format.rows, kSlices), kMinSliceRows));
  Scratch scratch;
  auto* samples = scratch.take<std::uint8_t>(slice_rows * format.cols * pixel);
  double error = 0;
  for (Index top = 0; top < format.rows; top += slice_rows) {
    const Rect slice{top, 0, std::min(slice_rows, format.rows - top), format.cols};
    const auto view = [&](auto* data) {
      return BasicImageView<std::remove_pointer_t<decltype(data)>>{
          data, format.type, slice.rows, slice.cols, format.channels, format.cols * pixel, pixel, size};
    };
    decode_pieces(format, pieces, model, slice, view(samples), context);
    error += total_error(image.crop(slice), view(static_cast<const std::uint8_t*>(samples)), context);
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

void decode_pieces(const StreamFormat& format, const Pieces& pieces, const Model& model, const Rect& region,
                   const MutableImageView& out, const TaskContext& context) {
  const PiecesInMemory source(pieces);
  decode({format, 0, &source, 0, region, {out}, [](Index /*bytes*/) {}}, context, &model);
}

container::EncodedStream encode_to_target(const EncodeJob& job, const Tuning& tuning, const TaskContext& context) {
  constexpr double kTransformShare = 0.1;
  const Encoder encoder(job.format, job.images[0], tuning, context.part(0, kTransformShare));
  if (job.target == Target::quality) {
    const double step = step_for_quality(job.goal, job.effort, job.tune, job.format.bit_depth);
    return {encoder.encode(code_of(step), context.part(kTransformShare, 1))};
  }

  container::EncodedStream best;
  Pieces trial;
  double done = kTransformShare;
  const auto measure = [&](double step) {
    // Most searches end after two trials.
    const double next = done + (1 - done) * 0.6;
    trial = encoder.encode(code_of(step), context.part(done, next));
    done = next;
    if (job.target == Target::bytes) return static_cast<double>(job.stored_size(container::sizes_of(trial)));
    return measured_psnr(job.format, job.images[0], trial, *tuning.model, context.silent());
  };
  const rd::Found found = rd::search(search_for(job, Estimate(encoder)), measure, [&] { best.pieces.swap(trial); });
  if (job.target == Target::psnr) best.psnr = found.value;
  return best;
}

}  // namespace ondelet::codec::lossy
