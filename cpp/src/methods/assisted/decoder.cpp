#include "base/check.hpp"
#include "methods/assisted/assisted.hpp"
#include "methods/assisted/layout.hpp"
#include "methods/samples.hpp"
#include "restore/upscale/hints.hpp"

namespace ondelet::methods::assisted {
namespace {

using container::Piece;

/// Those between the first and the last.
class SmallImagePieces : public container::PieceSource {
 public:
  explicit SmallImagePieces(const container::PieceSource& all) : all_(all) {}

  Index count() const override { return all_.count() - 2; }
  std::optional<Piece> read(Index piece) const override { return all_.read(piece + 1); }
  Piece read_remains(Index piece) const override { return all_.read_remains(piece + 1); }
  void reject(Index piece, const char* fault) const override { all_.reject(piece + 1, fault); }

 private:
  const container::PieceSource& all_;
};

}  // namespace

void decode(const container::Decoder& base, const container::DecodeJob& job, const TaskContext& context) {
  const container::StreamFormat& format = job.format;
  check_bitstream(format.images == 1 && job.pieces->count() >= 2, "the number of pieces is wrong");
  // The interpolator works in double precision, on planes with margins, and each thread keeps sums for some rows.
  constexpr Index kBytesPerSample = 96;
  constexpr Index kMargin = 32;
  constexpr Index kBytesPerThread = 1 << 20;
  job.reserve_memory(checked_product(checked_product(format.rows + kMargin, format.cols + kMargin),
                                     format.channels * kBytesPerSample));
  job.reserve_memory(context.threads() * kBytesPerThread);
  if (job.images[0].data == nullptr) return;

  const std::optional<Piece> first = job.pieces->read(0);
  if (!first) {
    write_planes(format, zero_planes(format), job.images[0]);
    return;
  }
  const Head head = Head::read(first->view());
  const PackedImage small =
      decode_small(base, head, format, SmallImagePieces(*job.pieces), job.reserve_memory, context.part(0, 0.1));
  // A partial decode does without filters that are lost.
  const Piece filters = job.pieces->read(job.pieces->count() - 1).value_or(Piece());
  const restore::HintsFile hints{
      head.hints, head.octaves, format.rows, format.cols, 0, read_filters(filters.view(), head.octaves)};
  PackedImage large(format, 0);
  restore::apply_hints(small.stack(), hints, large.mutable_stack(), context.part(0.1, 1));
  large.copy_clamped(job.images[0]);
}

void describe(const container::PieceSource& pieces, MethodChoices& choices) {
  const Head head = Head::read(pieces.read(0)->view());
  const SmallImagePieces small(pieces);
  std::int64_t small_bytes = 0;
  for (Index piece = 0; piece < small.count(); ++piece) small_bytes += small.read(piece)->view().size;
  choices.parameters = {{"factor", std::int64_t{1} << head.octaves},
                        {"model", kModels[static_cast<int>(head.hints.model)]},
                        {"filters", kFilters[static_cast<int>(head.hints.method)]},
                        {"initial", kEstimates[static_cast<int>(head.hints.initial)]},
                        {"taps", std::int64_t{head.hints.taps}},
                        {"image_bytes", small_bytes},
                        {"filter_bytes", std::int64_t{pieces.read(pieces.count() - 1)->view().size}}};
}

}  // namespace ondelet::methods::assisted
