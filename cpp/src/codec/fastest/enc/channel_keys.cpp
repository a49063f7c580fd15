#include "codec/fastest/enc/channel_keys.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <numeric>

#include "base/samples.hpp"
#include "codec/fastest/enc/palette.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec::fastest {
namespace {

using kernels::fastest::FloatRounding;
using kernels::fastest::KeyRange;

/// What kernels may read and write after an array.
constexpr Index kKeySlack = 8;

template <class Word>
double float_value(Word bits) {
  if constexpr (sizeof(Word) == 2) return static_cast<double>(load_sample<Half>(&bits));
  if constexpr (sizeof(Word) == 4) return load_sample<float>(&bits);
  if constexpr (sizeof(Word) == 8) return load_sample<double>(&bits);
}

/// The spacing of a grid that suits the floats better than their own bits do, or zero. It judges by a few of them.
template <class Word>
double spacing_for(const StreamFormat& piece, const Word* words, Index count) {
  constexpr int kFractionBits = sizeof(Word) == 2 ? 10 : sizeof(Word) == 4 ? 23 : 52;
  constexpr int kBias = sizeof(Word) == 2 ? 15 : sizeof(Word) == 4 ? 127 : 1023;
  constexpr Index kProbes = 64;
  // The powers of two of each float's last place, and of its lowest set bit.
  std::vector<int> places;
  std::vector<int> lowest;
  for (Index i = 0; i < kProbes; ++i) {
    const Word bits = words[scattered(i, count)];
    const auto size = static_cast<std::uint64_t>(static_cast<Word>(bits << 1) >> 1);
    const auto exponent = static_cast<int>(size >> kFractionBits);
    if (size == 0 || exponent > 2 * kBias || bits == piece.nodata) continue;
    places.push_back(std::max(exponent, 1) - kBias - kFractionBits);
    lowest.push_back(places.back() + __builtin_ctzll(size | std::uint64_t{1} << kFractionBits));
  }
  if (piece.max_error > 0) {
    // Where floats are not much finer than the grid, many would miss the bound.
    const double spacing = spacing_for_bound(piece.max_error);
    const auto is_coarse = [limit = std::ilogb(spacing) - 3](int place) { return place > limit; };
    return 4 * std::count_if(places.begin(), places.end(), is_coarse) > static_cast<Index>(places.size()) ? 0 : spacing;
  }
  // Whole or fixed-point numbers: about half of them have the finest bit set, whatever their size.
  if (places.empty()) return 0;
  const int finest = *std::min_element(lowest.begin(), lowest.end());
  const bool on_grid = finest >= *std::max_element(places.begin(), places.end()) + 2 &&
                       4 * std::count(lowest.begin(), lowest.end(), finest) >= static_cast<Index>(lowest.size());
  return on_grid ? std::ldexp(1.0, finest) : 0;
}

template <class Word>
class ChannelNumberer {
 public:
  ChannelNumberer(const StreamFormat& piece, const Sheet& sheet, KeyStores& stores)
      : kernels_(kernels::active<kernels::fastest::KeyKernels<Word>>()),
        piece_(piece),
        sheet_(sheet),
        count_(sheet.keys()),
        stores_(stores) {
    keys_.header.numbering = numbering_of(piece);
  }

  ChannelKeys run(const std::vector<ImageView>& images, Index channel) && {
    Numbering& numbering = keys_.header.numbering;
    gather(images, channel);
    if (is_float(piece_.type)) {
      const double spacing = spacing_for(piece_, words_, count_);
      if (spacing > 0 && number_multiples(spacing)) return std::move(keys_);
      if (piece_.max_error > 0) kernels_.round(rounding_to(spacing_for_bound(piece_.max_error)), words_, count_);
      numbering.kind = Numbering::ordered;
      numbering.shift = __builtin_ctzll(kernels_.bits_in_use(words_, count_) | Word{1} << (8 * sizeof(Word) - 1));
    }
    const KeyRange range = kernels_.number(numbering, words_, count_);
    if constexpr (sizeof(Word) == 2) {
      std::uint16_t* const keys = stores_.narrow.next(sheet_);
      if (words_ != keys) std::copy_n(words_, count_, keys);
      keys_.header.palette = pack_keys(keys, count_, range, keys);
    } else if (range.most - range.least > UINT32_MAX) {
      keys_.header.key_bits = 64;
      kernels_.to_32(words_, count_, 0, 0, stores_.low.next(sheet_));
      kernels_.to_32(words_, count_, 0, 32, stores_.high.next(sheet_));
    } else {
      narrow(words_, range);
    }
    return std::move(keys_);
  }

 private:
  void gather(const std::vector<ImageView>& images, Index channel) {
    if constexpr (sizeof(Word) == 2) {
      words_ = is_float(piece_.type) ? nullptr : stores_.narrow.next(sheet_);
    }
    if (words_ == nullptr) words_ = scratch_.take<Word>(count_ + kKeySlack);
    Word* out = words_;
    for (const ImageView& image : images) {
      const bool one_run = image.row_stride == image.cols * image.col_stride;
      const Index length = (one_run ? image.rows : 1) * image.cols;
      for (Index y = 0; y < (one_run ? 1 : image.rows); ++y, out += length) {
        kernels_.gather(image.at(y, 0, channel), static_cast<int>(size_of(image.type)), image.col_stride, length, out);
      }
    }
    std::fill_n(out, kKeySlack, out[-1]);
  }

  FloatRounding rounding_to(double spacing) const {
    const double none = std::numeric_limits<double>::quiet_NaN();
    return {spacing, piece_.max_error, piece_.nodata ? float_value(static_cast<Word>(*piece_.nodata)) : none};
  }

  /// Fails if too many floats are off the grid.
  bool number_multiples(double spacing) {
    auto* const low = scratch_.take<std::uint32_t>(count_ + kKeySlack);
    auto* const absent = scratch_.take<std::uint8_t>(count_ + kKeySlack);
    KeyRange range{};
    const FloatRounding rounding = rounding_to(spacing);
    if (kernels_.number_multiples(rounding, words_, count_, low, nullptr, absent, range)) {
      if (!list_runs(absent)) return false;
      range.least = std::min(range.least, range.most);
      // A mask pays where many samples share their bits, as NaN and `nodata` do.
      const Index off_grid = std::accumulate(absent, absent + count_, std::uint32_t{0});
      if (off_grid > std::min<Index>(2 * keys_.header.verbatim.size(), max_verbatim(count_))) {
        make_mask(absent, range, low);
      } else {
        list_each(absent, range, low);
      }
    }
    keys_.header.numbering.kind = Numbering::multiples;
    keys_.header.numbering.spacing = spacing;
    if (range.most - range.least <= UINT32_MAX) {
      narrow(low, range);
      return true;
    }
    keys_.header.key_bits = 64;
    kernels_.number_multiples(rounding, words_, count_, stores_.low.next(sheet_), stores_.high.next(sheet_), absent,
                              range);
    return true;
  }

  void make_mask(const std::uint8_t* absent, const KeyRange& range, std::uint32_t* low) {
    const auto filler = static_cast<std::uint32_t>(range.least);
    for (Index i = 0, count = count_; i < count; ++i) low[i] ^= (low[i] ^ filler) & (0U - absent[i]);
    keys_.header.masked = true;
    keys_.mask.emplace(sheet_);
    for (Index image = 0; image < sheet_.images; ++image) {
      for (Index y = 0; y < sheet_.rows; ++y) {
        std::memcpy(keys_.mask->row(image, y), absent + (image * sheet_.rows + y) * sheet_.cols, sheet_.cols);
      }
    }
  }

  /// The key of a float that just misses the bound still helps to predict others. Any other repeats the one before.
  void list_each(const std::uint8_t* absent, const KeyRange& range, std::uint32_t* low) {
    const auto least = static_cast<std::uint32_t>(range.least);
    keys_.header.verbatim.clear();
    for (Index i = next_absent(absent, 0); i < count_; i = next_absent(absent, i + 1)) {
      keys_.header.verbatim.push_back({i, words_[i]});
      if (low[i] - least > range.most - range.least) low[i] = i > 0 ? low[i - 1] : least;
    }
  }

  Index next_absent(const std::uint8_t* absent, Index from) const {
    const void* const found = std::memchr(absent + from, 1, count_ - from);
    return found == nullptr ? count_ : static_cast<const std::uint8_t*>(found) - absent;
  }

  bool list_runs(const std::uint8_t* absent) {
    // A stretch whose absent samples all go on with the last run is passed over at once.
    constexpr Index kStretch = 64;
    std::vector<Verbatim> runs;
    const Index start = next_absent(absent, 0);
    runs.push_back({0, words_[start]});
    for (Index first = start, end = 0; first < count_; first = next_absent(absent, end)) {
      end = std::min(first + kStretch, count_);
      const auto last = static_cast<Word>(runs.back().bits);
      Word others = 0;
      for (Index i = first; i < end; ++i) others |= (words_[i] ^ last) & (Word{0} - absent[i]);
      for (Index i = first; others != 0 && i < end; ++i) {
        if (absent[i] != 0 && words_[i] != runs.back().bits) runs.push_back({i, words_[i]});
      }
      if (static_cast<Index>(runs.size()) > max_verbatim(count_)) return false;
    }
    keys_.header.verbatim = std::move(runs);
    return true;
  }

  /// For keys, or their low halves, that span at most 32 bits.
  template <class Key>
  void narrow(const Key* keys, const KeyRange& range) {
    const auto& kernels = kernels::active<kernels::fastest::KeyKernels<Key>>();
    ChannelHeader& header = keys_.header;
    header.numbering.base = range.least;
    const auto base = static_cast<Key>(range.least);
    std::uint16_t* const places = stores_.narrow.next(sheet_);
    if (range.most - range.least <= UINT16_MAX) {
      kernels.to_16(keys, count_, base, places);
      header.palette = pack_keys(places, count_, {0, range.most - range.least}, places);
      return;
    }
    kernels.to_32(keys, count_, base, 0, stores_.low.next(sheet_));
    header.palette = pack_keys(stores_.low.next(sheet_), count_, places);
    if (header.palette.empty()) header.key_bits = 32;
  }

  const kernels::fastest::KeyKernels<Word>& kernels_;
  const StreamFormat& piece_;
  const Sheet& sheet_;
  Index count_;
  KeyStores& stores_;
  Scratch scratch_;
  Word* words_ = nullptr;
  ChannelKeys keys_;
};

}  // namespace

ChannelKeys number_channel(const StreamFormat& piece, const Sheet& sheet, const std::vector<ImageView>& images,
                           Index channel, KeyStores& stores) {
  if (size_of(piece.type) <= 2) return ChannelNumberer<std::uint16_t>(piece, sheet, stores).run(images, channel);
  if (size_of(piece.type) == 4) return ChannelNumberer<std::uint32_t>(piece, sheet, stores).run(images, channel);
  return ChannelNumberer<std::uint64_t>(piece, sheet, stores).run(images, channel);
}

}  // namespace ondelet::codec::fastest
