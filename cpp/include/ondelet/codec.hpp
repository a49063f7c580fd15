#pragma once

// Compression: `encode`, `decode`, `info`, `verify`, `psnr` and the `Reader`.

#include <array>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "ondelet/array.hpp"
#include "ondelet/effort.hpp"
#include "ondelet/error.hpp"
#include "ondelet/execution.hpp"
#include "ondelet/methods.hpp"
#include "ondelet/photon_noise.hpp"

namespace ondelet {

/// Holds any sample of any type exactly.
using Number = std::variant<std::int64_t, std::uint64_t, double>;

/// UTF-8 keys to bytes or UTF-8 text. "icc", "exif" and "xmp" have their usual meaning; "ondelet:" keys are reserved.
using Metadata = std::map<std::string, std::variant<Bytes, std::string>>;

/// The last axis is channels if there are three or more axes and it has at most 4 entries.
inline constexpr int kAutoChannelAxis = -1000;

/// At most one target may be set, but `relative_error` goes with `max_error`. With none the file is lossless.
struct EncodeOptions {
  /// From 0 to 100.
  std::optional<double> quality;
  /// Bits per pixel, all channels together. Like `max_bytes`, it is never exceeded by the whole file.
  std::optional<double> bpp;
  std::optional<Index> max_bytes;
  /// A floor for each image, alpha left out, against `peak`.
  std::optional<double> psnr;
  /// Bounds every sample's error. Under this and the other bounds no sample leaves the range of the input.
  std::optional<double> max_error;

  Effort effort = Effort::normal;
  /// By default visual for 8-bit colour, and for deeper colour whose metadata gives its transfer function, unless the
  /// target is `psnr` or `rmse`.
  std::optional<Tune> tune;
  /// One of `published_methods()`, or empty for the default coders.
  std::string method;
  MethodOptions method_options;

  /// An axis (negative ones count from the end), or nothing for one channel. Of the other axes the last two are rows
  /// and columns, and any before them make a stack.
  std::optional<int> channel_axis = kAutoChannelAxis;
  /// By default grey, grey_alpha, rgb and rgba for 1 to 4 channels. No target touches an alpha.
  std::optional<Color> color;
  /// The bits in use. Beyond 8 bits `quality` and `psnr` need it, unless a colour profile or `peak` gives the range.
  std::optional<int> bit_depth;
  /// A value that stays exact, and that no other sample turns into.
  std::optional<Number> nodata;
  Metadata metadata;

  Execution execution;

  /// The most images of a stack that are coded together, and so have to be decoded to reach the last of them. By
  /// default they are joined only where that saves over 5%.
  std::optional<Index> max_run = std::nullopt;

  /// A target: a ceiling for the root mean square error of the whole array.
  std::optional<double> rmse = std::nullopt;
  /// What `psnr` refers to: by default 2^bit_depth - 1, or for floats the range of the finite samples but `nodata`.
  std::optional<double> peak = std::nullopt;
  /// Lets `max_error` use the wavelet coder. The bound holds, but storing the result again may add to the error.
  bool allow_drift = false;
  /// A target, under 1: bounds each sample's error as a share of its magnitude. With `max_error` the looser counts.
  std::optional<double> relative_error = std::nullopt;
  /// A target: bounds each sample's error in standard deviations of `photon_noise`, which by default is estimated.
  std::optional<double> max_sigmas = std::nullopt;
  std::optional<PhotonNoise> photon_noise = std::nullopt;
  /// Bounds the error of an alpha of uint8 or uint16. What is wholly transparent or wholly opaque stays so.
  int alpha_error = 0;
  /// Lets the colour of wholly transparent pixels change freely.
  bool drop_hidden = false;
};

/// The entries `first`, `first + step`, ... of one axis of a stack.
struct Range {
  Index first = 0;
  Index count = 1;
  Index step = 1;
};

struct DecodeOptions {
  /// For the leading axes of a stack; the others are taken whole. The result keeps every axis.
  std::vector<Range> index;
  /// The part wanted of each image, after `reduce`.
  std::optional<Rect> region;
  /// Each side is divided by 2^reduce, rounded up. A preview, whose exact values are not promised.
  int reduce = 0;
  /// Gives what a damaged file still holds, in place of a `DecodeError`. The header must be sound.
  bool partial = false;
  /// The bytes that the call may allocate: by default 4 GiB, or 2 GiB where `Index` has 32 bits.
  Index max_memory = sizeof(Index) > 4 ? static_cast<Index>(std::int64_t{1} << 32) : std::numeric_limits<Index>::max();

  Execution execution;

  /// Gives the indices of a palette image in place of its colours. The result has `Info::index_type`, and no axis of
  /// channels. Under `reduce` each index is one of the image's own.
  bool indices = false;
};

/// What a file's header says.
struct Info {
  std::vector<Index> shape;
  SampleType type = SampleType::uint8;
  std::optional<int> channel_axis;
  Color color = Color::grey;
  int bit_depth = 8;
  /// "exact" or "lossy" for the default coders, or a published method's name.
  std::string method;
  bool lossless = false;
  /// The absolute bound on each sample's error where there is one: 0 for a lossless file.
  std::optional<double> max_error;
  std::optional<Number> nodata;
  int format_version = 0;
  /// Decoding in parts is cheapest on a grid of this many images of the stack, rows and columns.
  std::array<Index, 3> tile = {1, 1, 1};
  /// The arrays of the whole file: see `Reader::series`.
  Index series = 1;
  /// For a palette image, whose other fields describe its colours: the type of its indices, and its entries as packed
  /// pixels.
  std::optional<SampleType> index_type = std::nullopt;
  Bytes palette = {};
  /// The other bounds. `photon_noise` comes with `max_sigmas`.
  std::optional<double> relative_error = std::nullopt;
  std::optional<double> max_sigmas = std::nullopt;
  std::optional<PhotonNoise> photon_noise = std::nullopt;
  /// The alpha's own bound, and whether the colour of wholly transparent pixels is exempt from all bounds.
  int alpha_error = 0;
  bool drop_hidden = false;
};

/// One line of text for each damaged part of a file.
using Damage = std::vector<std::string>;

/// A decoded array, packed, its last axis varying fastest.
struct Decoded {
  SampleType type = SampleType::uint8;
  std::vector<Index> shape;
  Bytes samples;
  /// What a partial decode had to do without.
  Damage damage;

  ArrayView view() const { return {samples.data(), type, shape, {}}; }
};

/// An open file, which reads only the bytes that each call needs. Any number of threads may use one at once.
class Reader {
 public:
  /// Fills all `count` bytes of `buffer` from `offset` on, or throws. It is called from several threads at once.
  using ReadAt = std::function<void(std::int64_t offset, std::uint8_t* buffer, Index count)>;
  using Allocate = std::function<MutableArrayView(const std::vector<Index>& shape)>;

  /// Each reads and checks the header. A view's bytes must outlive the reader; bytes moved in are kept by it.
  explicit Reader(ByteView file);
  explicit Reader(Bytes&& file);
  Reader(std::int64_t size, ReadAt read_at);

  /// A reader of another array of the same file, which has a shape, a type and metadata of its own. 0 is the main one.
  Reader series(Index number) const;

  const Info& info() const;
  /// With `partial`, damaged entries are left out in place of a `DecodeError`.
  Metadata metadata(bool partial = false) const;

  /// The shape that `decode` gives.
  std::vector<Index> shape(const DecodeOptions& options) const;
  Decoded decode(const DecodeOptions& options = {}) const;
  /// Decodes into the caller's array, which has the file's sample type, `shape(options)` and any strides.
  Damage decode_into(const MutableArrayView& out, const DecodeOptions& options = {}) const;
  /// Decodes into an array that `allocate` makes, once the file's length and `max_memory` have been checked.
  Damage decode_with(const Allocate& allocate, const DecodeOptions& options = {}) const;

 private:
  struct State;
  explicit Reader(std::shared_ptr<const State> state);

  std::shared_ptr<const State> state_;
};

Bytes encode(const ArrayView& image, const EncodeOptions& options = {});
Decoded decode(ByteView file, const DecodeOptions& options = {});
Info info(ByteView file);
/// Checks every byte against its checksum. Empty for a sound file; an unreadable header counts as damage.
Damage verify(ByteView file, const Execution& execution = {});
Damage verify(std::int64_t size, Reader::ReadAt read_at, const Execution& execution = {});

/// The peak signal-to-noise ratio over all samples, in dB: infinite for equal arrays. Only uint8 has a default peak.
double psnr(const ArrayView& a, const ArrayView& b, std::optional<double> peak = {}, const Execution& execution = {});

}  // namespace ondelet
