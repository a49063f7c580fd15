#include "codec/volume/marks.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace ondelet::codec::volume {
namespace {

using entropy::SymbolIo;

/// An adaptive bit with a long memory, for one that is seldom set or seldom clear.
class SkewedBit {
 public:
  bool code(SymbolIo io, bool value) {
    value = io.bit(value, std::max<std::uint32_t>(one_ >> 16, 1));
    learn(value);
    return value;
  }

  /// For one of many contexts. Each starts from the odds of a coarser one, which learns from their first few bits.
  bool code(SymbolIo io, bool value, SkewedBit& coarser) {
    if (seen_ == 0) {
      one_ = coarser.one_;
      seen_ = 1;
    }
    value = code(io, value);
    if (seen_ < kYoung) coarser.learn(value);
    return value;
  }

 private:
  void learn(bool value) {
    seen_ += seen_ < kMemory;
    const int shift = bit_width(seen_);
    one_ = value ? one_ + (~one_ >> shift) : one_ - (one_ >> shift);
  }

  static constexpr std::uint32_t kYoung = 8;
  static constexpr std::uint32_t kMemory = 2048;

  std::uint32_t one_ = 1U << 31;
  std::uint32_t seen_ = 0;
};

/// The signs of the marks of this plane and of the one before, with zeros around them.
class MarkHistory {
 public:
  static constexpr Index kMargin = 2;

  explicit MarkHistory(const container::StreamFormat& tile)
      : stride_(tile.cols + 2 * kMargin), now_((tile.rows + 2 * kMargin) * stride_), before_(now_.size()) {}

  void start_row(Index y) {
    if (y == 0) now_.swap(before_);
  }
  std::int8_t* now(Index y) { return &now_[(y + kMargin) * stride_ + kMargin]; }
  const std::int8_t* before(Index y) const { return &before_[(y + kMargin) * stride_ + kMargin]; }

 private:
  Index stride_;
  std::vector<std::int8_t> now_;
  std::vector<std::int8_t> before_;
};

class MaskCoder final : public MarkCoder {
 public:
  MaskCoder(SymbolIo io, const container::StreamFormat& tile)
      : io_(io), cols_(tile.cols), sample_bits_(8 * static_cast<int>(size_of(tile.type))), history_(tile) {}

  bool code_row(Index y, MarkRow& row) override {
    history_.start_row(y);
    std::int8_t* const masked = history_.now(y);
    for (Index x = 0; io_.encoding() && x < cols_; ++x) masked[x] = row.marks[x] != 0 ? 1 : 0;
    const auto repeats = [&](const std::int8_t* other, SkewedBit& model) {
      if (!model.code(io_, io_.encoding() && std::equal(other, other + cols_, masked))) return false;
      std::copy_n(other, cols_, masked);
      return true;
    };
    if (repeats(history_.before(y), as_before_[last_way_])) {
      last_way_ = 0;
    } else if (repeats(history_.now(y - 1), as_above_[last_way_])) {
      last_way_ = 1;
    } else {
      last_way_ = 2;
      code_shape(y);
    }
    if (std::find(masked, masked + cols_, 1) == masked + cols_) return false;
    for (Index x = 0; x < cols_; ++x) row.marks[x] = masked[x] != 0 ? kVerbatim : 0;
    code_values(row);
    return true;
  }

 private:
  void code_shape(Index y) {
    std::int8_t* const masked = history_.now(y);
    const std::int8_t* const above = history_.now(y - 1);
    const std::int8_t* const before = history_.before(y);
    const std::int8_t* const above_before = history_.before(y - 1);
    const std::int8_t* const below_before = history_.before(y + 1);
    for (Index x = 0; x < cols_; ++x) {
      const int nearest = masked[x - 1] | above[x] << 1 | before[x] << 2;
      const int context = nearest | above[x - 1] << 3 | above[x + 1] << 4 | masked[x - 2] << 5 | above[x + 2] << 6 |
                          before[x - 1] << 7 | before[x + 1] << 8 | above_before[x] << 9 | below_before[x] << 10;
      masked[x] = shape_[context].code(io_, masked[x] != 0, coarse_shape_[nearest]) ? 1 : 0;
    }
  }

  /// Each is one of the last few, which are kept with the latest first, or is spelt out.
  void code_values(MarkRow& row) {
    bool is_plain = true;
    for (Index x = 0; io_.encoding() && x < cols_; ++x) is_plain &= row.marks[x] == 0 || row.bits[x] == recent_[0];
    if (all_latest_.code(io_, is_plain)) {
      std::fill(row.bits.begin(), row.bits.end(), recent_[0]);
      return;
    }
    for (Index x = 0; x < cols_; ++x) {
      if (row.marks[x] == 0) continue;
      int rank = 0;
      while (rank < kRecent && !is_recent_[rank].code(io_, row.bits[x] == recent_[rank])) ++rank;
      row.bits[x] = rank < kRecent ? recent_[rank] : io_.bits(row.bits[x], sample_bits_);
      for (int i = std::min(rank, kRecent - 1); i > 0; --i) recent_[i] = recent_[i - 1];
      recent_[0] = row.bits[x];
    }
  }

  static constexpr int kRecent = 4;

  SymbolIo io_;
  Index cols_;
  int sample_bits_;
  MarkHistory history_;
  int last_way_ = 0;
  std::array<SkewedBit, 3> as_before_;
  std::array<SkewedBit, 3> as_above_;
  std::array<SkewedBit, 2048> shape_;
  std::array<SkewedBit, 8> coarse_shape_;
  SkewedBit all_latest_;
  std::array<SkewedBit, kRecent> is_recent_;
  std::array<std::uint64_t, kRecent> recent_{};
};

// Samples miss the bound where the array is busy, so the chance of a mark is learnt by how many lie around it. Each
// column keeps a fading count of those above, and of those about this row in the plane before.
class CorrectionCoder final : public MarkCoder {
 public:
  CorrectionCoder(SymbolIo io, const container::StreamFormat& tile)
      : io_(io),
        cols_(tile.cols),
        sample_bits_(8 * static_cast<int>(size_of(tile.type))),
        history_(tile),
        heat_(tile.cols + 2 * kSpread + 1) {}

  bool code_row(Index y, MarkRow& row) override {
    history_.start_row(y);
    std::int8_t* const signs = history_.now(y);
    const std::int8_t* const above = history_.now(y - 1);
    const std::int8_t* const before = history_.before(y);
    const std::int8_t* const ahead = history_.before(y + 2);
    int* const heat = &heat_[kSpread];
    for (Index x = 0; x < cols_; ++x) heat[x] = (y > 0 ? heat[x] * 7 / 8 : 0) + 64 * ((above[x] & 1) + (ahead[x] & 1));

    bool any = false;
    int around = 0;
    for (Index x = 0; x < kSpread; ++x) around += heat[x];
    int behind = 0;
    for (Index x = 0; x < cols_; ++x) {
      around += heat[x + kSpread];
      const int touching = (signs[x - 1] | above[x]) & 1;
      const int near = (above[x - 1] | above[x + 1] | before[x]) & 1;
      const int density = std::min(bit_width((around + behind) >> 3), kDensities - 1);
      around -= heat[x - kSpread];
      behind = behind * 7 / 8;
      if (!is_marked_[density][touching != 0 ? 2 : near].code(io_, row.marks[x] != 0)) {
        row.marks[x] = 0;
        signs[x] = 0;
        continue;
      }
      const int lean = std::clamp(signs[x - 1] + above[x] + before[x], -1, 1);
      code_mark(row.marks[x], row.bits[x], lean);
      signs[x] = row.marks[x] < 0 ? -1 : 1;
      behind += 64;
      any = true;
    }
    return any;
  }

 private:
  void code_mark(std::int32_t& mark, std::uint64_t& bits, int lean) {
    std::uint64_t size = 1;
    if (is_unusual_.code(io_, mark != 1 && mark != -1)) {
      size += std::min<std::uint64_t>(io_.integer(mark == kVerbatim ? 0 : std::abs(mark) - 1, sizes_),
                                      kLargestCorrection - 1);
      if (size == 1) {
        mark = kVerbatim;
        bits = io_.bits(bits, sample_bits_);
        return;
      }
    }
    mark = static_cast<std::int32_t>(size) * (is_negative_[lean + 1].code(io_, mark < 0) ? -1 : 1);
  }

  static constexpr Index kSpread = 4;
  static constexpr int kDensities = 9;

  SymbolIo io_;
  Index cols_;
  int sample_bits_;
  MarkHistory history_;
  std::vector<int> heat_;
  std::array<std::array<SkewedBit, 3>, kDensities> is_marked_;
  SkewedBit is_unusual_;
  entropy::AdaptiveInteger sizes_;
  std::array<SkewedBit, 3> is_negative_;
};

}  // namespace

std::unique_ptr<MarkCoder> MarkCoder::make(Overlay overlay, SymbolIo io, const container::StreamFormat& tile) {
  if (overlay == Overlay::mask) return std::make_unique<MaskCoder>(io, tile);
  return std::make_unique<CorrectionCoder>(io, tile);
}

Index MarkCoder::memory_for(const container::StreamFormat& tile) {
  constexpr Index kMargins = 2 * MarkHistory::kMargin;
  return (2 * (tile.rows + kMargins) + 16) * (tile.cols + kMargins) + Index{sizeof(MaskCoder)};
}

}  // namespace ondelet::codec::volume
