#include "codec/fastest/enc/exact_encoder.hpp"

#include <algorithm>

#include "codec/enc/indexed_piece.hpp"
#include "codec/fastest/enc/channel_keys.hpp"
#include "codec/fastest/enc/fit.hpp"
#include "codec/fastest/enc/simd/residuals.hpp"
#include "codec/fastest/enc/tokenize.hpp"
#include "codec/fastest/exact_decoder.hpp"
#include "container/bytes.hpp"

namespace ondelet::codec::fastest {
namespace {

class ExactPieceEncoder {
 public:
  ExactPieceEncoder(const StreamFormat& piece, bool may_join) : piece_(piece), sheet_(piece), may_join_(may_join) {}

  void encode_channel(const std::vector<ImageView>& images, Index channel) {
    ChannelKeys keys = number_channel(piece_, sheet_, images, channel, stores_);
    code_channel_header(SymbolIo(side_), piece_, sheet_, keys.header);
    if (keys.mask) keys.mask->code(SymbolIo(side_));
    const std::uint8_t* const absent = keys.mask ? keys.mask->data() : nullptr;
    if (keys.header.key_bits == 16) encode_plane(stores_.narrow, absent);
    if (keys.header.key_bits >= 32) encode_plane(stores_.low, absent);
    if (keys.header.key_bits == 64) encode_plane(stores_.high, absent);
  }

  Bytes finish() {
    const Bytes side = side_.finish();
    container::ByteWriter start;
    start.varint(side.size() + 1);
    Bytes bytes = start.finish();
    auto size = static_cast<Index>(bytes.size() + side.size());
    for (const Bytes& words : words_) size += static_cast<Index>(words.size());
    bytes.reserve(size);
    bytes.insert(bytes.end(), side.begin(), side.end());
    for (const Bytes& words : words_) bytes.insert(bytes.end(), words.begin(), words.end());
    return bytes;
  }

 private:
  template <class T>
  void encode_plane(KeyStore<T>& store, const std::uint8_t* absent) {
    Scratch scratch;
    const PlaneData<T> data{store.next(sheet_), scratch.take<T>(residuals_size(sheet_)), absent};
    PlaneHeader header = plan(data, store.history());
    code_plane_header(SymbolIo(side_), sheet_, store.earlier(), header);

    const PlaneView<T> residuals{data.residuals, sheet_.all_rows(), sheet_.all_cols(), sheet_.pitch()};
    // Images side by side may leave gaps.
    if (sheet_.across > 1) std::fill_n(residuals.data, residuals.rows * residuals.stride, 0);
    for (Index image = 0; image < sheet_.images; ++image) {
      kernels::active<kernels::fastest::ResidualKernels<T>>().find_residuals(
          image_of(sheet_, data, store.history(), header, image), header.predictor_of(image));
    }
    Magnitudes magnitudes(residuals.rows, residuals.cols);
    encode_residuals(header, residual_plane(sheet_, header, magnitudes, store.history().magnitudes, absent), residuals);
    store.finish(std::move(magnitudes));
  }

  template <class T>
  PlaneHeader plan(const PlaneData<T>& data, const History<T>& history) {
    PlaneHeader header;
    header.joined = may_join_ && sheet_.images > 1;
    header.corner = data.keys[0];
    const auto fit = [&](Index first, Index end) {
      std::vector<KeyPlane<T>> images;
      images.reserve(end - first);
      for (Index image = first; image < end; ++image) images.push_back(image_of(sheet_, data, history, header, image));
      return fit_predictor(images);
    };
    const Fit first = fit(0, header.joined ? 1 : sheet_.images);
    const Fit later = header.joined ? fit(1, sheet_.images) : first;
    header.predictors = {first.predictor, later.predictor};
    // Magnitudes then reach their cap only well above a typical residual.
    header.magnitude_shift = std::clamp(later.error_bits - 6, 0, 31);
    const int last_bits = std::exchange(last_error_bits_, later.error_bits);
    header.guided = history.keys[0] != nullptr && std::abs(later.error_bits - last_bits) <= 2;
    return header;
  }

  template <class T>
  void encode_residuals(const PlaneHeader& header, const ValuePlane& plane, PlaneView<T> residuals) {
    BlockFlags flags(residuals.rows, residuals.cols);
    for (Index y = 0; y < residuals.rows; y += kBlockRows) {
      kernels::active<kernels::fastest::TokenKernels<T>>().flag_blocks(
          residuals.row(y), residuals.stride, static_cast<int>(std::min<Index>(kBlockRows, residuals.rows - y)),
          static_cast<int>(flags.across()), flags.row(y / kBlockRows));
    }
    // Flags take time and bits, which a few empty blocks do not repay.
    if (flags.count() > flags.down() * flags.across() / 16 * 15 + 15) flags.set_all();
    if (!flag_coder_.code(SymbolIo(side_), flags, [](Index, Index) { return 0; })) return;

    Scratch scratch;
    const Index room = max_tokens(residuals.rows, residuals.cols);
    const entropy::Tokens tokens =
        tokenize(plane, flags, residuals, {scratch.take<std::uint8_t>(room), scratch.take<std::int32_t>(room), room});
    const TableMap expected = expected_tables(header);
    const entropy::TableChoice choice = entropy::choose_tables(tokens, expected);
    entropy::RansEncoder rans(entropy::lane_groups_for(choice.bits), room);
    rans.prepend(tokens, choice.map);
    map_coder_.write(side_, choice.map, expected);
    rans.write_states(side_);
    SymbolIo(side_).field(rans.word_bytes() / 2);
    rans.move_words(words_.emplace_back());
  }

  StreamFormat piece_;
  Sheet sheet_;
  bool may_join_;
  int last_error_bits_ = 0;
  KeyStores stores_;
  entropy::RangeEncoder side_;
  std::vector<Bytes> words_;
  FlagCoder<1> flag_coder_;
  entropy::TableMapCoder map_coder_;
};

Bytes encode_channels(const StreamFormat& piece, std::vector<ImageView> images, bool may_join,
                      const TaskContext& context) {
  if (is_transposed(piece))
    std::transform(images.begin(), images.end(), images.begin(), transposed<const std::uint8_t>);
  ExactPieceEncoder encoder(as_coded(piece), may_join);
  for (Index channel = 0; channel < piece.channels; ++channel) {
    context.checkpoint();
    encoder.encode_channel(images, channel);
  }
  return encoder.finish();
}

Bytes encode_exact_piece(const StreamFormat& piece, const std::vector<ImageView>& images, const TaskContext& context) {
  Bytes coded = encode_channels(piece, images, true, context);
  const Index image_bytes = piece.rows * piece.cols * piece.channels * size_of(piece.type);
  if (static_cast<Index>(coded.size()) <= stored_size(piece)) return coded;

  // A stored piece holds the samples that the coded one gives, so that rounding does not depend on the choice.
  Bytes stored(1 + piece.images * image_bytes);
  std::vector<MutableImageView> views;
  views.reserve(piece.images);
  for (Index i = 0; i < piece.images; ++i) {
    views.push_back(
        MutableImageView::packed(&stored[1 + i * image_bytes], piece.type, piece.rows, piece.cols, piece.channels));
  }
  if (piece.max_error > 0 || piece.type == SampleType::boolean) {
    decode_exact_piece(piece, coded, {0, 0, piece.rows, piece.cols}, views, context);
  } else {
    for (Index i = 0; i < piece.images; ++i) copy_samples(images[i], views[i]);
  }
  if (piece.type != SampleType::boolean) return stored;
  Bytes packed(1 + stored_size(piece));
  for (Index i = 0; i < piece.images * image_bytes; ++i) packed[1 + i / 8] |= stored[1 + i] << i % 8;
  return packed;
}

container::EncodedStream encode_exact(const container::EncodeJob& job, const TaskContext& context) {
  // Samples, tokens and words come on top of what a decoder holds.
  const auto memory = [](const StreamFormat& piece) { return 3 * exact_working_memory(piece); };
  return encode_rounded(exact_tiling(job.format), job, memory, context, encode_exact_piece);
}

/// Reading one image of a run decodes those before it. So large images are joined only where a trial on the middle of
/// three of them shows that to save over 5%.
Index exact_run_length(const container::RunChoice& stack, const TaskContext& context) {
  constexpr Index kTrialImages = 3;
  constexpr Index kTrialSide = 64;
  constexpr Index kMaxSmallPixels = Index{1} << 15;
  StreamFormat trial = stack.format;
  const Index longest = max_run_for(trial.rows, trial.cols);
  if (trial.rows == 0 || trial.cols == 0 || trial.channels == 0 || trial.images < 2 || stack.max_run == 1) return 1;
  if (stack.max_run || trial.rows <= kMaxSmallPixels / trial.cols) return longest;

  trial.images = std::min(trial.images, kTrialImages);
  trial.rows = std::min(trial.rows, kTrialSide);
  trial.cols = std::min(trial.cols, kTrialSide * kTrialSide / trial.rows);
  trial.channels = std::min<Index>(trial.channels, 3);
  const Rect middle{(stack.format.rows - trial.rows) / 2, (stack.format.cols - trial.cols) / 2, trial.rows, trial.cols};
  std::vector<ImageView> images;
  images.reserve(trial.images);
  for (Index i = 0; i < trial.images; ++i) {
    images.push_back(
        stack.image((stack.format.images - trial.images) / 2 + i).crop(middle).channel_range(0, trial.channels));
  }
  const auto size = [&](bool joined) {
    return static_cast<double>(encode_channels(trial, images, joined, context).size());
  };
  const auto followers = [](Index run) { return static_cast<double>(run - 1) / static_cast<double>(run); };
  const double saved =
      (1 - size(true) / size(false)) / followers(trial.images) * followers(std::min(longest, stack.format.images));
  return saved > 0.05 ? longest : 1;
}

}  // namespace

container::Coder exact_coder() {
  container::Coder method{exact_decoder()};
  method.efforts = {Effort::fastest};
  method.encode = encode_exact;
  method.run_length = exact_run_length;
  return method;
}

}  // namespace ondelet::codec::fastest
