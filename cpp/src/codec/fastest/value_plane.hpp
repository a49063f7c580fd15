#pragma once

// A plane of signed values as both coders store it: flags for its blocks, and then the blocks that are not all zeros,
// row by row through rANS. simd/contexts.hpp explains the contexts.

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "base/scratch.hpp"
#include "codec/fastest/simd/contexts.hpp"
#include "entropy/rans.hpp"
#include "entropy/symbol_io.hpp"

namespace ondelet::codec::fastest {

using entropy::SymbolIo;
using entropy::TableMap;
using kernels::fastest::CodedRow;
using kernels::fastest::ContextWeights;
using kernels::fastest::kBlockCols;
using kernels::fastest::kBlockRows;
using kernels::fastest::ValuePlane;

/// The elements from one row to the next, with a block between them.
constexpr Index pitch_for(Index cols) { return round_up(cols, kBlockCols) + kBlockCols; }

/// A plane of magnitudes with its margins.
class Magnitudes {
 public:
  static Index memory_for(Index rows, Index cols) { return 2 * size_for(rows, cols); }

  Magnitudes() = default;
  /// All zeros.
  Magnitudes(Index rows, Index cols);

  /// Null for one that was made without a size.
  std::uint16_t* data() const { return data_; }
  Index pitch() const { return pitch_; }

 private:
  static Index size_for(Index rows, Index cols) { return (rows + 2) * pitch_for(cols) + 2 * kBlockCols; }

  Scratch scratch_;
  std::uint16_t* data_ = nullptr;
  Index pitch_ = 0;
};

/// Which blocks of a plane are coded. Those just outside it read as not coded.
class BlockFlags {
 public:
  static Index memory_for(Index rows, Index cols) { return (rows / kBlockRows + 2) * (cols / kBlockCols + 2); }

  BlockFlags() = default;
  /// For a plane of this size, with none coded.
  BlockFlags(Index rows, Index cols)
      : down_(ceil_div(rows, kBlockRows)), across_(ceil_div(cols, kBlockCols)), flags_((down_ + 1) * (across_ + 1)) {}

  Index down() const { return down_; }
  Index across() const { return across_; }
  std::uint8_t* row(Index y) { return &flags_[(y + 1) * (across_ + 1) + 1]; }
  const std::uint8_t* row(Index y) const { return &flags_[(y + 1) * (across_ + 1) + 1]; }
  Index count() const { return std::count(flags_.begin(), flags_.end(), 1); }
  void set_all();
  /// Lists the first columns of the coded blocks in a row of blocks, and returns their number.
  int list(Index y, std::int32_t* lefts) const;

 private:
  Index down_ = 0;
  Index across_ = 0;
  std::vector<std::uint8_t> flags_;
};

/// Codes flags by those to the left and above, and by a hint from 0 to `kHints - 1`.
template <int kHints>
class FlagCoder {
 public:
  /// Returns whether any block is coded. A reader's flags start as none. `hint(y, x)` counts in blocks.
  template <class Hint>
  bool code(SymbolIo io, BlockFlags& flags, const Hint& hint) {
    const Index count = io.encoding() ? flags.count() : 0;
    if (!io.bit(count > 0, any_)) return false;
    if (io.bit(count == flags.down() * flags.across(), all_)) {
      flags.set_all();
      return true;
    }
    for (Index y = 0; y < flags.down(); ++y) {
      std::uint8_t* const row = flags.row(y);
      const std::uint8_t* const above = flags.row(y - 1);
      for (Index x = 0; x < flags.across(); ++x) {
        row[x] = io.bit(row[x] != 0, models_[4 * hint(y, x) + 2 * above[x] + row[x - 1]]);
      }
    }
    return true;
  }

 private:
  entropy::AdaptiveBit any_;
  entropy::AdaptiveBit all_;
  std::array<entropy::AdaptiveBit, 4 * kHints> models_;
};

/// Reads planes of at most so many columns.
class ValueDecoder {
 public:
  static Index memory_for(Index cols) { return 8 * pitch_for(cols); }

  explicit ValueDecoder(Index cols);

  /// Each decodes the plane's first `out.rows` rows, and fills those of `out` up to a whole number of blocks.
  void decode(entropy::RansDecoder& rans, const ValuePlane& plane, const BlockFlags& flags, const TableMap& map,
              PlaneView<std::uint16_t> out);
  void decode(entropy::RansDecoder& rans, const ValuePlane& plane, const BlockFlags& flags, const TableMap& map,
              PlaneView<std::uint32_t> out);
  void decode(entropy::RansDecoder& rans, const ValuePlane& plane, const BlockFlags& flags, const TableMap& map,
              kernels::fastest::Reconstruction reconstruction, PlaneView<float> out);

 private:
  template <class T, class Finish>
  void decode_rows(entropy::RansDecoder& rans, const ValuePlane& plane, const BlockFlags& flags, const TableMap& map,
                   PlaneView<T> out, const Finish& finish);

  const kernels::fastest::ContextKernels& kernels_;
  Scratch scratch_;
  std::int32_t* evens_;
  std::int32_t* odds_;
  std::uint32_t* partial_;
  std::int32_t* lefts_;
  std::uint8_t* contexts_;
};

}  // namespace ondelet::codec::fastest
