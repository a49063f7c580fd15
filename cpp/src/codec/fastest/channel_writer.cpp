#include "codec/fastest/channel_writer.hpp"

#include <algorithm>
#include <cstring>

#include "base/check.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec::fastest {
namespace {

/// The keys that are turned into samples at a time.
constexpr Index kKeysAtOnce = 1024;

class ChannelWriter {
 public:
  ChannelWriter(const Sheet& sheet, const ChannelHeader& header, const DecodedKeys& keys)
      : kernels_(kernels::active<kernels::fastest::SampleKernels>()), sheet_(sheet), header_(header), keys_(keys) {
    // Rounding to a half float takes longer than looking one up.
    const bool rounds_to_halves = header.numbering.kind == Numbering::multiples && header.numbering.bytes == 2;
    if (keys.narrow != nullptr && (!header.palette.empty() || rounds_to_halves)) {
      make_table(kernels_.largest(keys.narrow, keys.count) + 1);
    }
  }

  /// The keys from `first` on.
  void write(Index first, Index count, std::uint8_t* out, Index stride) {
    const int bytes = header_.numbering.bytes;
    if (!table_.empty() && !header_.masked) {
      kernels_.look_up(table_.data(), bytes, keys_.narrow + first, count, out, stride);
      restore_verbatim(first, count, out, stride);
      return;
    }
    for (Index done = 0; done < count; done += kKeysAtOnce) {
      const Index part = std::min(kKeysAtOnce, count - done);
      std::uint8_t* const samples = stride == bytes ? out + done * stride : samples_;
      convert(first + done, part, samples);
      if (header_.masked) {
        restore_absent(first + done, part, samples);
      } else {
        restore_verbatim(first + done, part, samples, bytes);
      }
      if (stride != bytes) kernels_.scatter(samples, bytes, part, out + done * stride, stride);
    }
  }

 private:
  /// The samples of the first so many numbers of a narrow plane.
  void make_table(Index size) {
    const std::vector<std::uint32_t>& palette = header_.palette;
    check_bitstream(palette.empty() || size <= static_cast<Index>(palette.size()), "a key is not in its palette");
    std::vector<std::uint32_t> keys(size + 8);
    for (Index i = 0; i < size; ++i) keys[i] = palette.empty() ? i : palette[i];
    table_.resize(size * header_.numbering.bytes);
    kernels_.from_32(header_.numbering, keys.data(), size, table_.data());
  }

  void convert(Index first, Index count, std::uint8_t* samples) {
    const Numbering& numbering = header_.numbering;
    if (keys_.high != nullptr) {
      for (Index i = 0; i < count; ++i) joined_[i] = std::uint64_t{keys_.high[first + i]} << 32 | keys_.low[first + i];
      kernels_.from_64(numbering, joined_, count, samples);
    } else if (keys_.low != nullptr) {
      kernels_.from_32(numbering, keys_.low + first, count, samples);
    } else if (table_.empty()) {
      kernels_.from_16(numbering, keys_.narrow + first, count, samples);
    } else {
      kernels_.look_up(table_.data(), numbering.bytes, keys_.narrow + first, count, samples, numbering.bytes);
    }
  }

  std::vector<Verbatim>::const_iterator verbatim_after(Index place) const {
    return std::upper_bound(header_.verbatim.begin(), header_.verbatim.end(), place,
                            [](Index at, const Verbatim& entry) { return at < entry.from; });
  }

  void restore_verbatim(Index first, Index count, std::uint8_t* samples, Index stride) const {
    const int bytes = header_.numbering.bytes;
    for (auto entry = verbatim_after(first - 1); entry != header_.verbatim.end() && entry->from < first + count;
         ++entry) {
      std::memcpy(samples + (entry->from - first) * stride, &entry->bits, bytes);
    }
  }

  /// In stretches that stay within one row of the mask and one run of a verbatim value.
  void restore_absent(Index first, Index count, std::uint8_t* samples) const {
    const int bytes = header_.numbering.bytes;
    const std::vector<Verbatim>& runs = header_.verbatim;
    auto next = verbatim_after(first);
    for (Index at = first, end = 0; at < first + count; at = end) {
      const Index row = at / sheet_.cols;
      end = std::min({first + count, (row + 1) * sheet_.cols, next == runs.end() ? sheet_.keys() : next->from});
      kernels_.fill_absent(keys_.mask->row(row / sheet_.rows, row % sheet_.rows) + at % sheet_.cols, end - at,
                           next[-1].bits, bytes, samples + (at - first) * bytes);
      if (next != runs.end() && end == next->from) ++next;
    }
  }

  const kernels::fastest::SampleKernels& kernels_;
  const Sheet& sheet_;
  const ChannelHeader& header_;
  const DecodedKeys& keys_;
  Bytes table_;
  alignas(64) std::uint64_t joined_[kKeysAtOnce + 8];
  alignas(64) std::uint8_t samples_[8 * kKeysAtOnce];
};

}  // namespace

void write_channel(const StreamFormat& piece, const Sheet& sheet, const ChannelHeader& header, const DecodedKeys& keys,
                   const Rect& wanted, const std::vector<MutableImageView>& images, Index channel) {
  ChannelWriter writer(sheet, header, keys);
  for (Index number = 0; number < piece.images; ++number) {
    const MutableImageView& image = images[number];
    if (image.data == nullptr) continue;
    const Index first = (number * piece.rows + wanted.top) * piece.cols + wanted.left;
    const bool one_run = wanted.cols == piece.cols && image.row_stride == image.cols * image.col_stride;
    for (Index y = 0; y < (one_run ? 1 : wanted.rows); ++y) {
      writer.write(first + y * piece.cols, (one_run ? wanted.rows : 1) * wanted.cols, image.at(y, 0, channel),
                   image.col_stride);
    }
  }
}

}  // namespace ondelet::codec::fastest
