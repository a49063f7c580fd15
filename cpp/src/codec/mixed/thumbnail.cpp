#include "codec/mixed/thumbnail.hpp"

#include <cstdlib>

#include "base/check.hpp"

namespace ondelet::codec::mixed {

Thumbnail::Thumbnail(const container::DecodeJob& job) : job_(job) {
  job.reserve_memory(checked_product(job.region.rows * job.region.cols, sizeof(Sums)));
  sums_.resize(job.region.rows * job.region.cols);
}

Rect Thumbnail::footprint(const container::DecodeJob& job) {
  const Index factor = Index{1} << job.reduce;
  const Rect& region = job.region;
  const Rect centres{region.top * factor, region.left * factor, (region.rows - 1) * factor + 1,
                     (region.cols - 1) * factor + 1};
  return centres.grown(factor - 1).intersected({0, 0, job.format.rows, job.format.cols});
}

// A very wide tent rises in steps, so that no sum overflows.
std::int64_t Thumbnail::weight(Index apart) const {
  return halved((Index{1} << job_.reduce) - std::abs(apart), std::max(job_.reduce - 6, 0));
}

std::int64_t Thumbnail::total_weight(Index place, Index side) const {
  const Index factor = Index{1} << job_.reduce;
  std::int64_t total = 0;
  for (Index at = std::max<Index>(0, (place - 1) * factor); at < std::min(side, (place + 1) * factor); ++at) {
    total += weight(at - place * factor);
  }
  return total;
}

void Thumbnail::add(const Rect& tile, const Rect& part, const DecodedTile& decoded) {
  const int reduce = job_.reduce;
  const Rect& region = job_.region;
  const Index first = part.left >> reduce;
  std::vector<Sums> line(((part.right() - 1) >> reduce) - first + 2);
  for (Index y = part.top; y < part.bottom(); ++y) {
    std::fill(line.begin(), line.end(), Sums{});
    decoded.for_each_drawn(y - tile.top, part.left - tile.left, part.cols, [&](Index offset, const Rgb& color) {
      const Index x = part.left + offset;
      for (const Index u : {x >> reduce, (x >> reduce) + 1}) {
        const std::int64_t share = weight(x - (u << reduce));
        for (int channel = 0; channel < 3; ++channel) line[u - first][channel] += share * color[channel];
        line[u - first][3] += share;
      }
    });
    const Rect touched = Rect{y >> reduce, first, 2, static_cast<Index>(line.size())}.intersected(region);
    const std::scoped_lock lock(mutex_);
    for (Index v = touched.top; v < touched.bottom(); ++v) {
      const std::int64_t share = weight(y - (v << reduce));
      for (Index u = touched.left; u < touched.right(); ++u) {
        Sums& sums = sums_[(v - region.top) * region.cols + u - region.left];
        for (int i = 0; i < 4; ++i) sums[i] += share * line[u - first][i];
      }
    }
  }
}

void Thumbnail::blend() const {
  const Rect& region = job_.region;
  const MutableImageView& image = job_.images[0];
  std::vector<std::int64_t> across(region.cols);
  for (Index x = 0; x < region.cols; ++x) across[x] = total_weight(region.left + x, job_.format.cols);
  for (Index y = 0; y < region.rows; ++y) {
    const std::int64_t down = total_weight(region.top + y, job_.format.rows);
    for (Index x = 0; x < region.cols; ++x) {
      const Sums& sums = sums_[y * region.cols + x];
      const std::int64_t total = down * across[x];
      for (Index channel = 0; sums[3] > 0 && channel < image.channels; ++channel) {
        std::uint8_t& sample = *image.at(y, x, channel);
        sample = static_cast<std::uint8_t>((sums[channel] + (total - sums[3]) * sample + total / 2) / total);
      }
    }
  }
}

}  // namespace ondelet::codec::mixed
