#include "codec/volume/sheet_decoder.hpp"

#include <algorithm>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "codec/fastest/lossy_decoder.hpp"
#include "codec/lossy/decoder.hpp"

namespace ondelet::codec::volume {
namespace {

/// One sheet's pieces, which take turns with those of the others.
class SheetPieces final : public container::PieceSource {
 public:
  SheetPieces(const PieceSource& all, Index first, Index stride, Index count)
      : all_(all), first_(first), stride_(stride), count_(count) {}

  Index count() const override { return count_; }
  std::optional<container::Piece> read(Index piece) const override { return all_.read(first_ + piece * stride_); }
  container::Piece read_remains(Index piece) const override { return all_.read_remains(first_ + piece * stride_); }
  container::Piece read_before_cut(Index piece) const override {
    return all_.read_before_cut(first_ + piece * stride_);
  }
  void reject(Index piece, const char* fault) const override { all_.reject(first_ + piece * stride_, fault); }

 private:
  const PieceSource& all_;
  Index first_;
  Index stride_;
  Index count_;
};

/// The mean around sample (y, x) * 2^reduce under a tent, as the exact coders' images are reduced.
float reduced_at(const PlaneView<const float>& plane, Index y, Index x, int reduce) {
  const Index factor = Index{1} << reduce;
  const Rect window = Rect{y * factor, x * factor, 1, 1}.grown(factor - 1).intersected({0, 0, plane.rows, plane.cols});
  double sum = 0;
  double weights = 0;
  for (Index v = window.top; v < window.bottom(); ++v) {
    for (Index u = window.left; u < window.right(); ++u) {
      const double weight = static_cast<double>(factor - std::abs(v - y * factor)) *
                            static_cast<double>(factor - std::abs(u - x * factor));
      sum += weight * plane(v, u);
      weights += weight;
    }
  }
  return static_cast<float>(sum / weights);
}

}  // namespace

SheetDecoder::SheetDecoder(const container::DecodeJob& job, const RunHeader& header, Index first_piece, Index end_piece,
                           Index at_once)
    : job_(job),
      coder_(header.sheet_coder == SheetCoder::lossy ? lossy::decoder() : fastest::lossy_decoder()),
      format_(sheet_format(job.format, header.planes_in_sheet)),
      first_piece_(first_piece),
      at_once_(at_once) {
  for (const bool is_coded : header.is_coded) ranks_.push_back(ranks_.back() + (is_coded ? 1 : 0));
  const Index coded = ranks_.back();
  if (coded > 0) pieces_in_sheet_ = (end_piece - first_piece) / coded;
  check_bitstream(pieces_in_sheet_ * coded == end_piece - first_piece && (coded == 0 || pieces_in_sheet_ > 0),
                  "the number of pieces is wrong");
  if (header.planes_in_sheet > 1) job.reserve_memory(at_once * format_.rows * format_.cols * Index{sizeof(float)});
}

void SheetDecoder::decode(Index sheet, const std::vector<float*>& planes, const TaskContext& context) {
  const Rect& region = job_.region;
  const Index rows = job_.format.rows;
  if (format_.rows == rows) {
    decode_area(sheet, job_.reduce, region, planes[0], context);
    return;
  }
  std::vector<float> whole(format_.rows * format_.cols);
  decode_area(sheet, 0, {0, 0, format_.rows, format_.cols}, whole.data(), context);
  for (Index i = 0; i < static_cast<Index>(planes.size()); ++i) {
    const PlaneView<const float> plane{&whole[i * rows * format_.cols], rows, format_.cols, format_.cols};
    for (Index y = 0; planes[i] != nullptr && y < region.rows; ++y) {
      float* const row = planes[i] + y * region.cols;
      if (job_.reduce == 0) std::copy_n(plane.row(region.top + y) + region.left, region.cols, row);
      for (Index x = 0; job_.reduce > 0 && x < region.cols; ++x) {
        row[x] = reduced_at(plane, region.top + y, region.left + x, job_.reduce);
      }
    }
  }
}

void SheetDecoder::decode_area(Index sheet, int reduce, const Rect& area, float* samples, const TaskContext& context) {
  const SheetPieces pieces(*job_.pieces, first_piece_ + ranks_[sheet], ranks_.back(), pieces_in_sheet_);
  if (!pieces.read(0)) {
    std::fill_n(samples, area.rows * area.cols, 0.0F);
    return;
  }
  Index needed = 0;
  container::DecodeJob inner;
  inner.format = format_;
  inner.version = coder_.version;
  inner.pieces = &pieces;
  inner.reduce = reduce;
  inner.region = area;
  inner.images = {
      MutableImageView::packed(reinterpret_cast<std::uint8_t*>(samples), SampleType::float32, area.rows, area.cols, 1)};
  inner.reserve_memory = [&](Index bytes) { reserve(needed += bytes); };
  coder_.decode(inner, context);
}

/// A sheet gives its memory back when it is done, so only what the greediest needs is counted.
void SheetDecoder::reserve(Index bytes) {
  const std::scoped_lock lock(mutex_);
  if (bytes <= reserved_) return;
  job_.reserve_memory(checked_product(at_once_, bytes - reserved_));
  reserved_ = bytes;
}

}  // namespace ondelet::codec::volume
