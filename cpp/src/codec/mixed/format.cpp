#include "codec/mixed/format.hpp"

#include "base/check.hpp"

namespace ondelet::codec::mixed {

Bytes Head::write() const {
  return {static_cast<std::uint8_t>(has_drawing | (has_background ? background_version + 1 : 0) << 1)};
}

Head Head::read(ByteView bytes) {
  check_bitstream(bytes.size == 1 && bytes.data[0] != 0, "a mixed stream has no layers");
  const int background = bytes.data[0] >> 1;
  return {(bytes.data[0] & 1) != 0, background > 0, std::max(background - 1, 0)};
}

TileGrid::TileGrid(Index rows, Index cols) : whole_{0, 0, rows, cols} {
  constexpr Index kScreenPixels = Index{1} << 21;
  const Index longest = rows <= kScreenPixels / cols ? 2048 : 1024;
  first_ = {0, 0, ceil_div(rows, ceil_div(rows, longest)), ceil_div(cols, ceil_div(cols, longest))};
  down_ = ceil_div(rows, first_.rows);
  across_ = ceil_div(cols, first_.cols);
}

Rect TileGrid::tile(Index number) const {
  return first_.shifted(number / across_ * first_.rows, number % across_ * first_.cols).intersected(whole_);
}

std::vector<Index> TileGrid::tiles_over(const Rect& area) const {
  std::vector<Index> numbers;
  for (Index y = area.top / first_.rows; y * first_.rows < area.bottom(); ++y) {
    for (Index x = area.left / first_.cols; x * first_.cols < area.right(); ++x) numbers.push_back(y * across_ + x);
  }
  return numbers;
}

}  // namespace ondelet::codec::mixed
