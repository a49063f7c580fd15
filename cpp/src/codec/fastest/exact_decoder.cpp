#include "codec/fastest/exact_decoder.hpp"

#include <optional>

#include "base/check.hpp"
#include "codec/fastest/channel_writer.hpp"
#include "codec/rounded_stream.hpp"
#include "container/bytes.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec::fastest {
namespace {

using kernels::fastest::kPlaneMargin;

Index stripes_size(const Sheet& sheet) {
  return sheet.rows > 1 ? (3 * kernels::fastest::kStripeRows + 2) * (sheet.cols + 2 * kernels::fastest::kStripeMargin)
                        : 0;
}

class ExactPieceDecoder {
 public:
  /// It decodes the first `images` of the sheet.
  ExactPieceDecoder(const StreamFormat& piece, ByteView side, ByteView words, Index images)
      : piece_(piece),
        sheet_(piece),
        images_(std::min(images, sheet_.images)),
        side_(side),
        words_(words),
        values_(sheet_.all_cols()) {}

  void decode_channel(const Rect& wanted, const std::vector<MutableImageView>& images, Index channel) {
    ChannelHeader header;
    header.numbering = numbering_of(piece_);
    code_channel_header(SymbolIo(side_), piece_, sheet_, header);
    std::optional<Mask> mask;
    DecodedKeys keys{images_ * sheet_.pixels()};
    if (header.masked) {
      keys.mask = &mask.emplace(sheet_);
      mask->code(SymbolIo(side_));
    }
    const std::uint8_t* const absent = mask ? mask->data() : nullptr;
    if (header.key_bits == 16) keys.narrow = decode_plane(narrow_, absent);
    if (header.key_bits >= 32) keys.low = decode_plane(low_, absent);
    if (header.key_bits == 64) keys.high = decode_plane(high_, absent);
    write_channel(piece_, sheet_, header, keys, wanted, images, channel);
  }

  bool used_all_words() const { return words_.rest().size == 0; }

 private:
  template <class T>
  const T* decode_plane(KeyStore<T>& store, const std::uint8_t* absent) {
    PlaneHeader header;
    code_plane_header(SymbolIo(side_), sheet_, store.earlier(), header);
    Scratch scratch;
    const PlaneData<T> data{store.next(sheet_), scratch.take<T>(residuals_size(sheet_)) + kPlaneMargin, absent};
    Magnitudes magnitudes(sheet_.all_rows(), sheet_.all_cols());
    decode_residuals(header, residual_plane(sheet_, header, magnitudes, store.history().magnitudes, absent),
                     PlaneView<T>{data.residuals, sheet_.rows_for(images_), sheet_.all_cols(), sheet_.pitch()});

    T* const stripes = scratch.take<T>(stripes_size(sheet_));
    for (Index image = 0; image < images_; ++image) {
      kernels::active<kernels::fastest::PredictorKernels<T>>().reconstruct(
          image_of(sheet_, data, store.history(), header, image), header.predictor_of(image), stripes);
    }
    store.finish(std::move(magnitudes));
    return data.keys;
  }

  template <class T>
  void decode_residuals(const PlaneHeader& header, const ValuePlane& plane, PlaneView<T> residuals) {
    BlockFlags flags(sheet_.all_rows(), sheet_.all_cols());
    if (!flag_coder_.code(SymbolIo(side_), flags, [](Index, Index) { return 0; })) {
      std::fill_n(residuals.data, residuals.rows * residuals.stride, 0);
      return;
    }
    const TableMap map = map_coder_.read(side_, expected_tables(header));
    entropy::RansDecoder rans(side_);
    const std::uint64_t words = SymbolIo(side_).field(0);
    check_bitstream(words <= static_cast<std::uint64_t>(words_.rest().size / 2), "a tile is cut short");
    rans.read_from(words_.take(2 * static_cast<Index>(words)));
    values_.decode(rans, plane, flags, map, residuals);
    check_bitstream(residuals.rows < sheet_.all_rows() || (rans.used_all_words() && rans.is_finished()),
                    "a tile does not end where it should");
  }

  StreamFormat piece_;
  Sheet sheet_;
  Index images_;
  entropy::RangeDecoder side_;
  container::ByteReader words_;
  ValueDecoder values_;
  FlagCoder<1> flag_coder_;
  entropy::TableMapCoder map_coder_;
  KeyStore<std::uint16_t> narrow_;
  KeyStore<std::uint32_t> low_;
  KeyStore<std::uint32_t> high_;
};

void decode_stored(const StreamFormat& piece, ByteView bytes, const Rect& wanted,
                   const std::vector<MutableImageView>& images) {
  const Index image_bytes = piece.rows * piece.cols * piece.channels * size_of(piece.type);
  check_bitstream(bytes.size == stored_size(piece), "a stored tile has the wrong size");
  const bool is_packed = piece.type == SampleType::boolean;
  Bytes unpacked(is_packed ? image_bytes : 0);
  for (Index i = 0; i < piece.images; ++i) {
    if (images[i].data == nullptr) continue;
    const Index first = i * image_bytes;
    for (Index k = 0; is_packed && k < image_bytes; ++k)
      unpacked[k] = bytes.data[(first + k) / 8] >> (first + k) % 8 & 1;
    const std::uint8_t* const samples = is_packed ? unpacked.data() : bytes.data + first;
    copy_samples(ImageView::packed(samples, piece.type, piece.rows, piece.cols, piece.channels).crop(wanted),
                 images[i]);
  }
}

void decode_channels(const StreamFormat& piece, ByteView side, ByteView words, const Rect& wanted,
                     const std::vector<MutableImageView>& images, const TaskContext& context) {
  Index count = piece.images;
  while (count > 1 && images[count - 1].data == nullptr) --count;
  ExactPieceDecoder decoder(piece, side, words, count);
  for (Index channel = 0; channel < piece.channels; ++channel) {
    context.checkpoint();
    decoder.decode_channel(wanted, images, channel);
  }
  check_bitstream(decoder.used_all_words(), "a tile is too long");
}

/// Colour bytes are quicker to write as planes, and then to interleave.
bool goes_through_planes(const StreamFormat& piece) {
  return piece.images == 1 && size_of(piece.type) == 1 && (piece.channels == 3 || piece.channels == 4);
}

void decode_pixels(const StreamFormat& piece, ByteView side, ByteView words, const Rect& wanted,
                   const MutableImageView& image, const TaskContext& context) {
  const Index pixels = wanted.rows * wanted.cols;
  Scratch scratch;
  const MutableImageView planes{scratch.take<std::uint8_t>(pixels * piece.channels),
                                piece.type,
                                wanted.rows,
                                wanted.cols,
                                piece.channels,
                                wanted.cols,
                                1,
                                pixels};
  decode_channels(piece, side, words, wanted, {planes}, context);
  for (Index y = 0; y < wanted.rows; ++y) {
    kernels::active<kernels::fastest::SampleKernels>().interleave(
        planes.at(y, 0, 0), pixels, static_cast<int>(piece.channels), wanted.cols, image.at(y, 0, 0));
  }
}

void decode_exact(const container::DecodeJob& job, const TaskContext& context) {
  check_bitstream(job.format.images <= max_run_for(job.format.rows, job.format.cols), "too many images in a run");
  decode_rounded(exact_tiling(job.format), job, exact_working_memory, context, decode_exact_piece);
}

}  // namespace

void decode_exact_piece(const StreamFormat& piece, ByteView bytes, const Rect& wanted,
                        const std::vector<MutableImageView>& images, const TaskContext& context) {
  container::ByteReader reader(bytes);
  const Index field = reader.bounded(0, bytes.size, "a tile is cut short");
  if (field == 0) {
    decode_stored(piece, reader.rest(), wanted, images);
    return;
  }
  const ByteView side = reader.take(field - 1);
  if (is_transposed(piece)) {
    std::vector<MutableImageView> turned(images.size());
    std::transform(images.begin(), images.end(), turned.begin(), transposed<std::uint8_t>);
    decode_channels(as_coded(piece), side, reader.rest(), {wanted.left, wanted.top, wanted.cols, wanted.rows}, turned,
                    context);
  } else if (goes_through_planes(piece) && images[0].data != nullptr && images[0].has_packed_rows()) {
    decode_pixels(piece, side, reader.rest(), wanted, images[0], context);
  } else {
    decode_channels(piece, side, reader.rest(), wanted, images, context);
  }
}

Index exact_working_memory(const StreamFormat& piece) {
  const Sheet sheet(as_coded(piece));
  const bool narrow = size_of(piece.type) <= 2 && !is_float(piece.type);
  const Index magnitudes = Magnitudes::memory_for(sheet.all_rows(), sheet.all_cols());
  const Index kept = narrow ? KeyStore<std::uint16_t>::memory_for(sheet, piece.channels) + magnitudes
                            : KeyStore<std::uint16_t>::memory_for(sheet, piece.channels - 1) +
                                  2 * KeyStore<std::uint32_t>::memory_for(sheet, piece.channels) + 3 * magnitudes;
  const Index plane = (narrow ? 2 : 4) * (residuals_size(sheet) + stripes_size(sheet)) + magnitudes +
                      BlockFlags::memory_for(sheet.all_rows(), sheet.all_cols());
  const Index header =
      (8 + size_of(piece.type)) * std::min(sheet.keys(), kMaxPalette) +
      (piece.type == SampleType::float16 ? 6 << 16 : 0) +
      (is_float(piece.type) ? Mask::memory_for(sheet) + Index{sizeof(Verbatim)} * max_verbatim(sheet.keys()) : 0);
  constexpr Index kSmallParts = 4096;
  const Index pixels =
      goes_through_planes(piece) || piece.type == SampleType::boolean ? piece.rows * piece.cols * piece.channels : 0;
  return kept + plane + header + pixels + ValueDecoder::memory_for(sheet.all_cols()) +
         2 * piece.images * Index{sizeof(MutableImageView)} + kSmallParts;
}

container::Decoder exact_decoder() {
  container::Decoder method;
  method.id = kExactMethod;
  method.info.name = "exact";
  method.family = container::Family::exact;
  method.takes_any_type = true;
  method.targets = {container::Target::lossless, container::Target::max_error};
  method.max_run = kMaxRun;
  method.decodes_regions = true;
  method.decode = decode_exact;
  method.first_tile = [](const StreamFormat& format) { return exact_tiling(format).area(0); };
  return method;
}

}  // namespace ondelet::codec::fastest
