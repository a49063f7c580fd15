#include "codec/mixed/enc/merging.hpp"

#include <algorithm>
#include <tuple>

#include "base/portable_math.hpp"
#include "codec/mixed/canvas.hpp"

namespace ondelet::codec::mixed {
namespace {

/// What a colour costs to send and to learn, and the share of its entropy that the contexts leave.
constexpr double kBitsInColor = 60;
constexpr double kEntropyShare = 0.22;

/// A colour of the source, with its pixels and those of them that cost bits: not flat, and each set of twins once.
struct Shade {
  PackedColor color = 0;
  std::int32_t pixels = 0;
  std::int32_t novel = 0;
};

/// The sums of a set of pixels, and the colour of most of them if there is one (Boyer and Moore 1991).
struct Cluster {
  std::int64_t pixels = 0;
  std::int64_t novel = 0;
  std::array<std::int64_t, 3> sums{};
  PackedColor leader = 0;
  std::int64_t lead = 0;

  void add(const Shade& shade) {
    pixels += shade.pixels;
    novel += shade.novel;
    const Rgb color = unpacked(shade.color);
    for (int channel = 0; channel < 3; ++channel) sums[channel] += std::int64_t{shade.pixels} * color[channel];
    lead += shade.color == leader ? shade.pixels : -shade.pixels;
    if (lead < 0) {
      leader = shade.color;
      lead = -lead;
    }
  }
  double mean(int channel) const { return static_cast<double>(sums[channel]) / static_cast<double>(pixels); }
  /// Paper and ink keep their very colours.
  Rgb centre() const {
    if (2 * lead > pixels) return unpacked(leader);
    Rgb color{};
    for (int channel = 0; channel < 3; ++channel) color[channel] = (2 * sums[channel] + pixels) / (2 * pixels);
    return color;
  }
};

std::vector<Shade> shades_of(const SourceTile& source, Mask mask) {
  // A colour that loses its place in the table is listed twice, which does no harm.
  constexpr int kBits = 17;
  std::vector<std::int32_t> places(std::size_t{1} << kBits, -1);
  std::vector<Shade> shades;
  for (Index y = 0; y < source.rows(); ++y) {
    for (Index x = 0; x < source.cols(); ++x) {
      if (mask(y, x) == 0) continue;
      const PackedColor color = source.colors(y, x);
      std::int32_t& place = places[folded(0, color) >> (32 - kBits)];
      if (place < 0 || shades[place].color != color) {
        place = static_cast<std::int32_t>(shades.size());
        shades.push_back({color});
      }
      ++shades[place].pixels;
      shades[place].novel += source.kinds(y, x) != 0 && source.later_twins(y, x) == 0;
    }
  }
  return shades;
}

/// A range of the shades, and the best way found to cut it in two.
struct Node {
  Index begin = 0;
  Index cut = 0;
  Index end = 0;
  Cluster all;
  /// The squared error that the cut saves for each bit that it costs.
  double worth = 0;
};

// Two-means, started across the channel that varies most. Halves of n1 and n2 pixels whose means lie d apart save
// d² n1 n2 / (n1 + n2). They cost a colour, and a share of the entropy of telling their novel pixels apart.
Node node_of(std::vector<Shade>& shades, Index begin, Index end) {
  Node node{begin, begin, end, {}};
  for (Index i = begin; i < end; ++i) node.all.add(shades[i]);
  std::array<double, 3> middle{};
  std::array<double, 3> spread{};
  for (int channel = 0; channel < 3; ++channel) {
    middle[channel] = node.all.mean(channel);
    for (Index i = begin; i < end; ++i) {
      const double offset = unpacked(shades[i].color)[channel] - middle[channel];
      spread[channel] += shades[i].pixels * offset * offset;
    }
  }
  std::array<double, 3> normal{};
  normal[std::max_element(spread.begin(), spread.end()) - spread.begin()] = 1;
  std::array<Cluster, 2> halves;
  for (int round = 0; round < 4; ++round) {
    halves = {};
    node.cut = begin;
    for (Index i = begin; i < end; ++i) {
      const Rgb color = unpacked(shades[i].color);
      double side = 0;
      for (int channel = 0; channel < 3; ++channel) side += (color[channel] - middle[channel]) * normal[channel];
      halves[side > 0].add(shades[i]);
      if (side <= 0) std::swap(shades[i], shades[node.cut++]);
    }
    if (node.cut == begin || node.cut == end) return node;
    for (int channel = 0; channel < 3; ++channel) {
      middle[channel] = (halves[0].mean(channel) + halves[1].mean(channel)) / 2;
      normal[channel] = halves[1].mean(channel) - halves[0].mean(channel);
    }
  }
  const auto entropy = [](const Cluster& cluster) {
    const auto count = static_cast<double>(cluster.novel);
    return count > 0 ? count * portable_log2(count) : 0;
  };
  const double bits = kBitsInColor + kEntropyShare * (entropy(node.all) - entropy(halves[0]) - entropy(halves[1]));
  const double pixels = static_cast<double>(halves[0].pixels * halves[1].pixels) / static_cast<double>(node.all.pixels);
  node.worth = pixels * (normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]) / bits;
  return node;
}

Palette palette_of(const SourceTile& source, Mask mask, const std::vector<Cluster>& clusters) {
  // The clear colour is that of the background where it meets the drawing, or else the commonest.
  Cluster clear;
  for (Index y = 0; y < source.rows(); ++y) {
    for (Index x = 1; x < source.cols(); ++x) {
      if (mask(y, x) != mask(y, x - 1)) clear.add({source.colors(y, x - mask(y, x)), 1});
    }
  }
  const auto fewer = [](const Cluster& a, const Cluster& b) { return a.pixels < b.pixels; };
  Palette palette = {(clear.pixels > 0 ? clear : *std::max_element(clusters.begin(), clusters.end(), fewer)).centre()};
  for (const Cluster& cluster : clusters) {
    if (cluster.pixels > 0) palette.push_back(cluster.centre());
  }
  std::sort(palette.begin() + 1, palette.end(),
            [](const Rgb& a, const Rgb& b) { return std::tie(a[1], a[0], a[2]) < std::tie(b[1], b[0], b[2]); });
  palette.erase(std::unique(palette.begin() + 1, palette.end()), palette.end());
  return palette;
}

}  // namespace

Palette merge_colors(const SourceTile& source, Mask mask, double lambda) {
  std::vector<Shade> shades = shades_of(source, mask);
  if (shades.empty()) return {};
  std::vector<Node> nodes = {node_of(shades, 0, static_cast<Index>(shades.size()))};
  while (nodes.size() < kMaxColors - 1) {
    Node& best = *std::max_element(nodes.begin(), nodes.end(), [](auto& a, auto& b) { return a.worth < b.worth; });
    if (best.worth <= lambda) break;
    const Node second = node_of(shades, best.cut, best.end);
    best = node_of(shades, best.begin, best.cut);
    nodes.push_back(second);
  }
  std::vector<Cluster> clusters;
  clusters.reserve(nodes.size());
  for (const Node& node : nodes) clusters.push_back(node.all);
  return palette_of(source, mask, clusters);
}

Palette recentred(const SourceTile& source, Mask mask, PlaneView<const ColorIndex> indices, Index colors) {
  std::vector<Cluster> clusters(colors);
  for (Index y = 0; y < source.rows(); ++y) {
    for (Index x = 0; x < source.cols(); ++x) {
      if (indices(y, x) != kClear) clusters[indices(y, x)].add({source.colors(y, x), 1});
    }
  }
  if (std::all_of(clusters.begin(), clusters.end(), [](const Cluster& cluster) { return cluster.pixels == 0; }))
    return {};
  return palette_of(source, mask, clusters);
}

}  // namespace ondelet::codec::mixed
