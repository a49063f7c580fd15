#include "codec/mixed/enc/source.hpp"

#include <algorithm>
#include <vector>

#include "codec/mixed/canvas.hpp"

namespace ondelet::codec::mixed {
namespace {

constexpr Index kPatchRadius = 3;

/// Hashes the values that the `taps` have at each place.
void hash_windows(const std::vector<const std::uint32_t*>& taps, Index count, std::uint32_t* hashes) {
  std::fill_n(hashes, count, 0);
  for (const std::uint32_t* tap : taps) {
    for (Index x = 0; x < count; ++x) hashes[x] = folded(hashes[x], tap[x]);
  }
}

}  // namespace

SourceTile::SourceTile(const ImageView& image)
    : channels(image.channels),
      colors(image.rows, image.cols),
      kinds(image.rows, image.cols),
      later_twins(image.rows, image.cols) {
  Plane<std::uint32_t> across(rows(), cols());
  std::vector<std::uint32_t> line(cols() + 2 * kPatchRadius);
  std::vector<const std::uint32_t*> taps(2 * kPatchRadius + 1);
  for (std::size_t i = 0; i < taps.size(); ++i) taps[i] = &line[i];
  for (Index y = 0; y < rows(); ++y) {
    for (Index x = 0; x < cols(); ++x) colors(y, x) = color_at(image, y, x);
    std::fill_n(line.begin(), kPatchRadius, colors(y, 0));
    std::fill(std::copy_n(colors.row(y), cols(), line.begin() + kPatchRadius), line.end(), colors(y, cols() - 1));
    hash_windows(taps, cols(), across.row(y));
  }

  struct Seen {
    std::uint32_t hash = 0;
    std::int32_t kind = 0;
  };
  const int bits = std::max(bit_width(rows() * cols()) - 2, 8);
  std::vector<Seen> table(std::size_t{1} << bits);
  std::vector<std::uint8_t> counts(1);
  for (Index y = rows() - 1; y >= 0; --y) {
    for (Index i = 0; i <= 2 * kPatchRadius; ++i)
      taps[i] = across.row(std::clamp<Index>(y + i - kPatchRadius, 0, rows() - 1));
    hash_windows(taps, cols(), line.data());
    const PackedColor* above = colors.row(std::max<Index>(y - 1, 0));
    const PackedColor* here = colors.row(y);
    for (Index x = cols() - 1; x >= 0; --x) {
      const Index left = std::max<Index>(x - 1, 0);
      kinds(y, x) = 0;
      later_twins(y, x) = 0;
      if (here[x] == here[left] && here[x] == above[x] && here[x] == above[left]) continue;
      Seen& seen = table[line[x] >> (32 - bits)];
      if (seen.kind == 0 || seen.hash != line[x]) {
        seen = {line[x], static_cast<std::int32_t>(counts.size())};
        counts.push_back(0);
      }
      kinds(y, x) = seen.kind;
      later_twins(y, x) = counts[seen.kind];
      counts[seen.kind] += counts[seen.kind] < 255;
    }
  }
  kind_count = static_cast<Index>(counts.size());
}

}  // namespace ondelet::codec::mixed
