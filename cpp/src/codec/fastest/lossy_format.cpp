#include "codec/fastest/lossy_format.hpp"

#include <algorithm>

#include "base/check.hpp"
#include "base/samples.hpp"

namespace ondelet::codec::fastest {
namespace {

constexpr int kMaxIndexMagnitude = 255;

/// By plane and detail. An activity is about 192 times the magnitude to expect. training/fastest.py fits them.
constexpr ContextWeights kBandWeights[kMaxPlanes * kDetails] = {
    {{5, 3}, {64, 58}, {19, 8}, {5, 0}, {9, 6}, 36, {17, 9}, {{0, 0}, {0, 0}, {0, 0}, {0, 0}}},
    {{4, 3}, {41, 29}, {19, 7}, {12, 5}, {2, 1}, 52, {24, 7}, {{11, 8}, {0, 0}, {0, 0}, {0, 0}}},
    {{2, 2}, {35, 31}, {20, 12}, {7, 3}, {5, 3}, 32, {8, 5}, {{9, 7}, {13, 8}, {0, 0}, {0, 0}}},
    {{2, 2}, {48, 47}, {9, 3}, {0, 0}, {5, 3}, 20, {7, 4}, {{0, 0}, {0, 0}, {15, 13}, {0, 0}}},
    {{2, 2}, {26, 16}, {9, 2}, {3, 1}, {0, 0}, 44, {12, 3}, {{3, 3}, {0, 0}, {19, 12}, {0, 0}}},
    {{2, 2}, {25, 18}, {11, 7}, {2, 0}, {1, 0}, 20, {3, 2}, {{6, 5}, {6, 4}, {15, 13}, {0, 0}}},
    {{2, 2}, {45, 42}, {10, 5}, {3, 0}, {8, 6}, 19, {8, 5}, {{0, 0}, {0, 0}, {2, 2}, {8, 8}}},
    {{2, 2}, {22, 18}, {10, 4}, {6, 3}, {1, 1}, 37, {11, 4}, {{11, 8}, {0, 0}, {2, 2}, {10, 6}}},
    {{2, 2}, {19, 15}, {11, 8}, {4, 2}, {3, 2}, 16, {3, 3}, {{9, 7}, {12, 8}, {2, 2}, {11, 9}}},
};

/// The sum of the 2 x 8 magnitudes that are the parents of a block's.
int parent_sum(const Magnitudes& parent, Index y, Index x) {
  const std::uint16_t* const first = parent.data() + y * (kBlockRows / 2) * parent.pitch() + x * (kBlockCols / 2);
  const std::uint16_t* const second = first + parent.pitch();
  const std::uint64_t fours = load_sample<std::uint64_t>(first) + load_sample<std::uint64_t>(first + 4) +
                              load_sample<std::uint64_t>(second) + load_sample<std::uint64_t>(second + 4);
  return static_cast<int>(fours * 0x0001000100010001 >> 48);
}

}  // namespace

TreeTiling::TreeTiling(const Layout& layout) : layout_(layout) {
  constexpr Index kMinSide = kBlockCols << (kTiledLevels - 1);
  const Rect band = layout.plane(1);
  if (band.rows <= rows_ * cols_ / band.cols) {
    rows_ = round_up(band.rows, kMinSide);
    cols_ = round_up(band.cols, kMinSide);
  } else if (band.rows < rows_) {
    cols_ *= rows_ / band.rows;
  } else if (band.cols < cols_) {
    rows_ *= cols_ / std::max<Index>(band.cols, kBlockCols);
  }
  down_ = ceil_div(band.rows, rows_);
  across_ = ceil_div(band.cols, cols_);
}

Rect TreeTiling::tiles_over(int level, const Rect& area) const {
  const Index top = area.top / (rows_ >> level);
  const Index left = area.left / (cols_ >> level);
  return {top, left, ceil_div(area.bottom(), rows_ >> level) - top, ceil_div(area.right(), cols_ >> level) - left};
}

Rect TreeTiling::area_of(int level, const Rect& tiles) const {
  const Index rows = rows_ >> level;
  const Index cols = cols_ >> level;
  return Rect{tiles.top * rows, tiles.left * cols, tiles.rows * rows, tiles.cols * cols}.intersected(
      layout_.plane(level + 1));
}

Index TreeTiling::pieces() const { return 1 + checked_product(checked_product(down_, across_), levels()); }

Index TreeContext::memory_for(const Rect& area, int planes) {
  const auto level = [](Index rows, Index cols) {
    return Magnitudes::memory_for(rows + 1, cols) + BlockFlags::memory_for(rows, cols);
  };
  // Memory that the coarser levels have given back is kept for the next tile.
  Index bytes = 0;
  for (int number = 0; number < kMaxLevels; ++number)
    bytes += level(halved(area.rows, number), halved(area.cols, number));
  return planes * kDetails * bytes;
}

void TreeContext::start_level(const Rect& area) {
  area_ = area;
  parents_ = std::exchange(bands_, {});
}

std::array<const TreeContext::Band*, kernels::fastest::kMaxGuides> TreeContext::guides_of(int plane, int detail) const {
  const auto guide = [&](bool is_earlier, int other_plane, int other_detail) {
    const Band& band = bands_[other_plane][other_detail];
    return is_earlier && band.magnitudes.data() != nullptr ? &band : nullptr;
  };
  return {guide(detail > 0, plane, 0), guide(detail > 1, plane, 1), guide(plane > 0, 0, detail),
          guide(plane > 1, 1, detail)};
}

ValuePlane TreeContext::start_band(int plane, int detail, Index cols) {
  // All bands take the low band's size, and a row more for the encoder to look down on.
  Magnitudes& own = bands_[plane][detail].magnitudes;
  own = Magnitudes(area_.rows + 1, area_.cols);
  const Magnitudes& parent = parents_[plane][detail].magnitudes;
  ValuePlane values{static_cast<int>(cols),
                    own.pitch(),
                    own.data(),
                    0,
                    kMaxIndexMagnitude,
                    kBandWeights[plane * kDetails + detail],
                    nullptr,
                    {},
                    parent.data(),
                    parent.pitch()};
  const auto guides = guides_of(plane, detail);
  for (std::size_t i = 0; i < guides.size(); ++i)
    values.guides[i] = guides[i] == nullptr ? nullptr : guides[i]->magnitudes.data();
  return values;
}

bool TreeContext::code_flags(SymbolIo io, int plane, int detail, BlockFlags& flags) {
  const auto guides = guides_of(plane, detail);
  const Magnitudes& parent = parents_[plane][detail].magnitudes;
  return flag_coder_.code(io, flags, [&](Index y, Index x) {
    int coded = 0;
    for (const Band* guide : guides) {
      if (guide != nullptr && y < guide->flags.down() && x < guide->flags.across()) coded += guide->flags.row(y)[x];
    }
    const int above = parent.data() == nullptr ? 0 : std::min(bit_width(parent_sum(parent, y, x)), 3);
    return 3 * above + std::min(coded, 2);
  });
}

void TreeContext::finish_band(int plane, int detail, BlockFlags flags, bool any_coded) {
  Band& band = bands_[plane][detail];
  band.flags = std::move(flags);
  if (!any_coded) band.magnitudes = {};
}

const TableMap& expected_band_tables(int plane) {
  static const TableMap kTables[2] = {{{0,  17, 17, 30,  22,  27,  19,  16,  24,  29,  31,  36,  44,  49,  59,  69,
                                        82, 92, 97, 107, 117, 122, 132, 137, 147, 152, 162, 172, 177, 187, 193, 193}},
                                      {{0,  25, 25, 17,  17,  30,  22,  22,  19,  16,  21,  34,  39,  49,  59,  72,
                                        82, 87, 97, 107, 117, 127, 132, 142, 152, 157, 167, 177, 182, 187, 193, 193}}};
  return kTables[plane > 0];
}

}  // namespace ondelet::codec::fastest
