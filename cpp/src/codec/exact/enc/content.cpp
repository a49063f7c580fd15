#include "codec/exact/enc/content.hpp"

#include <algorithm>
#include <utility>

#include "codec/exact/hash.hpp"

namespace ondelet::codec::exact {

Content classify_content(const PlanesFormat& format, const Planes& planes) {
  constexpr std::uint32_t kOdd = 0x9E3779B1;
  const int bits = std::clamp(bit_width(format.area()) - 1, 8, 16);
  std::vector<std::uint32_t> followers(std::size_t{1} << bits);
  std::vector<std::uint8_t> colours_seen(followers.size());
  // Hashes of the pixels, with a border of one.
  std::vector<std::uint32_t> above(format.cols + 2);
  std::vector<std::uint32_t> row(format.cols + 2);
  // Pixels that differ from both nearest neighbours; and those of them whose neighbourhood was followed so before.
  Index changes = 0;
  Index repeats = 0;
  // In one plane, those of them that equal a corner above, and those that are one more than it.
  Index equals = 0;
  Index successors = 0;
  for (Index y = 0; y < format.rows; ++y) {
    std::fill(row.begin(), row.end(), 0);
    for (const std::vector<std::uint32_t>& plane : planes) {
      std::transform(row.begin() + 1, row.end() - 1, &plane[y * format.cols], row.begin() + 1,
                     [](std::uint32_t colour, std::uint32_t symbol) { return (colour + symbol + 1) * kOdd; });
    }
    for (Index x = 1; x <= format.cols; ++x) {
      const std::uint64_t nearest = std::uint64_t{row[x - 1]} << 32 | above[x];
      const std::uint64_t corners = std::uint64_t{above[x - 1]} << 32 | above[x + 1];
      const int changed = int{row[x] != row[x - 1]} & int{row[x] != above[x]};
      const std::uint32_t last = std::exchange(followers[hashed(hashed(0, nearest), corners) >> (64 - bits)], row[x]);
      changes += changed;
      repeats += changed & (last == row[x]);
      equals += changed & (int{row[x] == above[x - 1]} | int{row[x] == above[x + 1]});
      successors += changed & (int{row[x] == above[x - 1] + kOdd} | int{row[x] == above[x + 1] + kOdd});
      colours_seen[row[x] >> (32 - bits)] = 1;
    }
    std::swap(row, above);
  }
  if (12 * changes < format.area()) return Content::drawn;
  // A measurement is about as often next to a neighbour's value as equal to it, and a palette's index or a label is
  // not.
  if (planes.size() == 1 && 2 * equals > 3 * successors && 16 * equals > changes) return Content::drawn;
  // In one plane, a photograph too has few colours, and repeats itself by chance.
  if (planes.size() == 1) return 4 * repeats > changes ? Content::doubtful : Content::natural;
  if (8 * repeats > changes && 2 * changes < format.area()) return Content::drawn;
  const Index colours = std::count(colours_seen.begin(), colours_seen.end(), 1);
  return 8 * repeats > changes || 64 * colours < changes ? Content::doubtful : Content::natural;
}

}  // namespace ondelet::codec::exact
