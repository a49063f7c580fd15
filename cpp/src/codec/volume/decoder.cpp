#include "codec/volume/decoder.hpp"

#include <algorithm>
#include <cstring>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "base/samples.hpp"
#include "base/scratch.hpp"
#include "base/share_threads.hpp"
#include "codec/lossy/decoder.hpp"
#include "codec/volume/format.hpp"
#include "codec/volume/marks.hpp"
#include "codec/volume/scaling.hpp"
#include "codec/volume/sheet_decoder.hpp"

namespace ondelet::codec::volume {
namespace {

using container::DecodeJob;

RunHeader header_of(const DecodeJob& job) {
  // The lists that have an entry for each plane, and the matrices.
  constexpr Index kBytesForPlane = 48;
  const Index longest = std::min(kLongestTransform, std::max(job.format.images, job.format.channels));
  job.reserve_memory(kBytesForPlane * (job.format.images * job.format.channels + longest * longest));
  check_bitstream(job.pieces->count() > 0, "the number of pieces is wrong");
  const std::optional<container::Piece> bytes = job.pieces->read(0);
  check_bitstream(bytes.has_value(), "the run's header is lost");
  return read_run_header(bytes->view(), job.format);
}

class RunDecoder {
 public:
  explicit RunDecoder(const DecodeJob& job)
      : job_(job),
        format_(job.format),
        header_(header_of(job)),
        scaling_(format_, header_.least, header_.most),
        tiling_(mark_tiling(format_)),
        synthesis_(header_.along_stack.synthesis(format_.images)),
        size_(job.region.rows * job.region.cols) {}

  void run(const TaskContext& context) {
    const Index first_sheet_piece = 1 + (header_.has_mask ? tiling_.count() : 0);
    const Index first_correction = job_.pieces->count() - (format_.max_error > 0 ? tiling_.count() : 0);
    check_bitstream(first_sheet_piece <= first_correction, "the number of pieces is wrong");
    allocate_planes();
    decode_sheets(first_sheet_piece, first_correction, context.part(0, 0.85));
    synthesize(context.silent());
    write_samples(context.part(0.85, 0.9));
    if (header_.has_mask || format_.max_error > 0) {
      job_.reserve_memory(std::min<Index>(context.threads(), tiling_.count()) *
                          MarkCoder::memory_for(tiling_.format_of(0)));
    }
    if (format_.max_error > 0 && job_.reduce == 0)
      lay_over(Overlay::corrections, first_correction, context.part(0.9, 1));
    if (header_.has_mask) lay_over(Overlay::mask, 1, context.silent());
  }

 private:
  bool is_wanted(Index image) const { return job_.images[image].data != nullptr; }

  /// An image takes the place of the coefficients with its number, if those are needed too.
  void allocate_planes() {
    const Index count = format_.images * format_.channels;
    std::vector<bool> is_needed(format_.images);
    for (Index image = 0; image < format_.images; ++image) {
      for (Index j = 0; is_wanted(image) && j < format_.images; ++j)
        is_needed[j] = is_needed[j] || synthesis_(image, j) != 0;
    }
    const auto is_source = [&](Index plane) {
      return is_needed[plane / format_.channels] && header_.is_coded[plane / header_.planes_in_sheet];
    };
    Index held = 0;
    for (Index plane = 0; plane < count; ++plane) held += is_source(plane) || is_wanted(plane / format_.channels);
    job_.reserve_memory(checked_product(checked_product(held, size_), sizeof(float)));
    auto* next = scratch_.take<float>(held * size_);
    sources_.resize(count);
    targets_.resize(count);
    for (Index plane = 0; plane < count; ++plane) {
      if (is_source(plane)) sources_[plane] = next;
      if (is_wanted(plane / format_.channels)) targets_[plane] = next;
      if (sources_[plane] != nullptr || targets_[plane] != nullptr) next += size_;
    }
  }

  void decode_sheets(Index first_piece, Index end_piece, const TaskContext& context) const {
    const Index group = header_.planes_in_sheet;
    const auto planes = static_cast<Index>(sources_.size());
    std::vector<Index> sheets;
    for (Index plane = 0; plane < planes; ++plane) {
      if (sources_[plane] != nullptr && (sheets.empty() || sheets.back() != plane / group))
        sheets.push_back(plane / group);
    }
    const auto count = static_cast<Index>(sheets.size());
    SheetDecoder decoder(job_, header_, first_piece, end_piece, std::min<Index>(count, context.threads()));
    share_threads(count, context, [&](Index i, const TaskContext& inner) {
      const Index first = sheets[i] * group;
      decoder.decode(sheets[i], line_of(sources_, first, std::min(group, planes - first), 1), inner);
    });
  }

  void synthesize(const TaskContext& context) const {
    for (Index channel = 0; channel < format_.channels; ++channel) {
      const std::vector<float*> sources = line_of(sources_, channel, format_.images, format_.channels);
      const std::vector<float*> targets = line_of(targets_, channel, format_.images, format_.channels);
      if (header_.along_stack.is_identity() && sources == targets) continue;
      mix_planes(synthesis_, sources, targets, size_, context);
    }
    mix_channels(header_.across_channels, false, targets_, format_.channels, size_, context);
  }

  void write_samples(const TaskContext& context) const {
    const Rect& region = job_.region;
    const Index task_rows = ceil_div(Scaling::kTaskSamples, region.cols * format_.channels);
    context.parallel_ranges(format_.images * region.rows, task_rows, [&](Index first, Index end) {
      for (Index row = first; row < end; ++row) {
        const Index image = row / region.rows;
        const Index y = row % region.rows;
        for (Index channel = 0; is_wanted(image) && channel < format_.channels; ++channel) {
          scaling_.to_samples(targets_[image * format_.channels + channel] + y * region.cols, job_.images[image], y,
                              channel);
        }
      }
    });
  }

  /// The samples of the reduced image that are centred within an area of the whole one.
  Rect reduced(const Rect& area) const {
    const Index top = halved(area.top, job_.reduce);
    const Index left = halved(area.left, job_.reduce);
    return {top, left, halved(area.bottom(), job_.reduce) - top, halved(area.right(), job_.reduce) - left};
  }

  void lay_over(Overlay overlay, Index first_piece, const TaskContext& context) const {
    std::vector<Index> tiles;
    for (Index tile = 0; tile < tiling_.count(); ++tile) {
      if (!reduced(tiling_.area(tile)).intersected(job_.region).empty()) tiles.push_back(tile);
    }
    context.parallel_for(static_cast<Index>(tiles.size()), [&](Index i) {
      const std::optional<container::Piece> bytes = job_.pieces->read(first_piece + tiles[i]);
      if (!bytes) return;
      entropy::RangeDecoder coder(bytes->view());
      const entropy::SymbolIo io(coder);
      if (io.flag(false)) mark_tile(*MarkCoder::make(overlay, io, tiling_.format_of(tiles[i])), tiles[i], context);
    });
  }

  void mark_tile(MarkCoder& coder, Index tile, const TaskContext& context) const {
    const Rect area = tiling_.area(tile);
    const Rect wanted = reduced(area).intersected(job_.region);
    Index images = format_.images;
    while (images > 0 && !is_wanted(images - 1)) --images;
    MarkRow row(area.cols);
    for (Index plane = 0; plane < images * format_.channels; ++plane) {
      context.checkpoint();
      const MutableImageView& image = job_.images[plane / format_.channels];
      for (Index y = area.top; y < area.bottom(); ++y) {
        const Index own_y = y >> job_.reduce;
        if (!coder.code_row(y - area.top, row) || image.data == nullptr) continue;
        if (own_y << job_.reduce != y || own_y < wanted.top || own_y >= wanted.bottom()) continue;
        visit_sample_type(format_.type, [&](auto zero) {
          std::uint8_t* const first =
              image.at(own_y - job_.region.top, wanted.left - job_.region.left, plane % format_.channels);
          mark_row<sizeof zero>(row, (wanted.left << job_.reduce) - area.left, wanted.cols, first, image.col_stride);
        });
      }
    }
  }

  /// Marks `count` samples of the reduced image, the first of which has the mark at `place`.
  template <std::size_t kSampleSize>
  void mark_row(const MarkRow& row, Index place, Index count, std::uint8_t* samples, Index stride) const {
    const std::int32_t* const marks = &row.marks[place];
    const std::uint64_t* const given = &row.bits[place];
    const int reduce = job_.reduce;
    for (Index x = 0; x < count; ++x) {
      const std::int32_t mark = marks[x << reduce];
      if (mark == 0) continue;
      std::uint64_t bits = given[x << reduce];
      if (mark != kVerbatim) {
        std::memcpy(&bits, samples + x * stride, kSampleSize);
        bits = scaling_.moved(bits, mark * correction_step(format_));
      }
      std::memcpy(samples + x * stride, &bits, kSampleSize);
    }
  }

  const DecodeJob& job_;
  const container::StreamFormat& format_;
  RunHeader header_;
  Scaling scaling_;
  Tiling tiling_;
  Matrix synthesis_;
  /// The samples of a plane's region.
  Index size_;
  Scratch scratch_;
  /// For each plane, its coefficients and its samples; null for those that are zeros or are not needed.
  std::vector<float*> sources_;
  std::vector<float*> targets_;
};

}  // namespace

void decode(const DecodeJob& job, const TaskContext& context) { RunDecoder(job).run(context); }

container::Decoder decoder() {
  using container::Target;
  container::Decoder method;
  method.id = kMethod;
  method.info.name = "lossy";
  method.family = container::Family::lossy;
  method.takes_any_type = true;
  method.targets = {Target::bytes, Target::psnr, Target::rmse, Target::max_error};
  method.max_run = kLongestTransform;
  method.decodes_regions = true;
  method.decodes_reduced = true;
  method.decode = decode;
  method.first_tile = lossy::decoder().first_tile;
  return method;
}

}  // namespace ondelet::codec::volume
