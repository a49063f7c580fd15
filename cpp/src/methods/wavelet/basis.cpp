#include "methods/wavelet/basis.hpp"

#include <algorithm>
#include <cmath>

#include "base/check.hpp"
#include "base/progress.hpp"

namespace ondelet::methods {
namespace {

void scale(PlaneView<float> band, double factor) {
  for (Index y = 0; y < band.rows; ++y) {
    for (Index x = 0; x < band.cols; ++x) band(y, x) *= static_cast<float>(factor);
  }
}

class Linker {
 public:
  Linker(Basis& basis, const std::function<bool(const Basis::Band&)>& splits_again)
      : basis_(basis), splits_again_(splits_again) {}

  std::vector<LinkedBand> link_octaves(int levels) {
    add(Basis::low_band(levels), {transform::kLL, 3, 0}, -1, 1);
    for (int level = levels; level >= 1; --level) {
      for (int orientation = transform::kHL; orientation <= transform::kHH; ++orientation) {
        const int band = Basis::low_band(level) + orientation;
        BandKind kind{};
        kind.orientation = orientation;
        kind.octave = std::min(level - 1, 3);
        level == levels ? add(band, kind, 0, 1) : follow(Basis::low_band(level + 1) + orientation, band, kind, 0);
      }
    }
    return std::move(links_);
  }

 private:
  void add(int band, BandKind kind, int parent_link, int spread) {
    link_of_.resize(basis_.size());
    link_of_[band] = static_cast<int>(links_.size());
    links_.push_back({basis_.bands()[band].area(), kind, parent_link, spread});
  }

  /// `parent` is the same packet of the next coarser octave.
  void follow(int parent, int band, BandKind kind, int splits) {
    const int parents_child = basis_.bands()[parent].first_child;
    const bool may_split = splits_again_ && splits < kMaxPacketSplits;
    if (parents_child == 0 && (!may_split || !splits_again_(basis_.bands()[band]))) {
      add(band, kind, link_of_[parent], 2);
      return;
    }
    basis_.split(band);
    for (int i = 0; i < 4; ++i) {
      const int child = basis_.bands()[band].first_child + i;
      kind.packet = 1 + i;
      parents_child == 0 ? add(child, kind, link_of_[parent], 1) : follow(parents_child + i, child, kind, splits + 1);
    }
  }

  Basis& basis_;
  const std::function<bool(const Basis::Band&)>& splits_again_;
  std::vector<LinkedBand> links_;
  std::vector<int> link_of_;
};

}  // namespace

Basis::Basis(const Wavelet& wavelet, int levels, Index rows, Index cols)
    : wavelet_(wavelet), bands_{{transform::PackedBand::root(wavelet, rows, cols)}} {
  for (int level = 0; level < levels; ++level) split(low_band(level));
}

void Basis::split(int band) {
  bands_[band].first_child = size();
  for (const transform::PackedBand& child : bands_[band].packed.children()) {
    bands_.push_back({child, 4 * bands_[band].path + child.orientation});
  }
}

std::vector<int> Basis::leaves() const {
  std::vector<int> leaves;
  for (std::vector<int> waiting{0}; !waiting.empty();) {
    const int band = waiting.back();
    waiting.pop_back();
    if (bands_[band].area().empty()) continue;
    if (bands_[band].first_child == 0) leaves.push_back(band);
    for (int i = 3; i >= 0 && bands_[band].first_child != 0; --i) waiting.push_back(bands_[band].first_child + i);
  }
  return leaves;
}

std::vector<CodedBand> Basis::described_leaves() const {
  constexpr const char* kSplits[] = {"LL", "HL", "LH", "HH"};
  std::vector<CodedBand> described;
  for (const int leaf : leaves()) {
    std::string name;
    for (std::uint64_t path = bands_[leaf].path; path > 1; path /= 4) {
      name.insert(0, std::string(path / 4 > 1 ? "/" : "") + kSplits[path % 4]);
    }
    described.push_back({name, bands_[leaf].area(), {}, {}});
  }
  return described;
}

std::vector<std::vector<int>> Basis::generations() const {
  std::vector<std::vector<int>> generations;
  for (int band = 0; band < size(); ++band) {
    if (bands_[band].area().empty()) continue;
    const std::size_t level = bands_[band].packed.level;
    generations.resize(std::max(generations.size(), level + 1));
    generations[level].push_back(band);
  }
  return generations;
}

void Basis::weigh(PlaneView<float> plane) const {
  for (const int leaf : leaves()) scale(plane.crop(bands_[leaf].area()), bands_[leaf].packed.norm());
}

void Basis::unweigh(PlaneView<float> plane) const {
  for (const int leaf : leaves()) scale(plane.crop(bands_[leaf].area()), 1 / bands_[leaf].packed.norm());
}

CoefficientBuffer Basis::analyze(const Planes& planes, const TaskContext& context, const Inspector& inspect) const {
  CoefficientBuffer buffer({planes[0].rows(), planes[0].cols(), static_cast<Index>(planes.size())});
  const TaskContext silent = context.silent();
  const std::vector<std::vector<int>> levels = generations();
  const Index steps = buffer.layout.channels * static_cast<Index>(levels.size());
  Index done = 0;
  for (Index channel = 0; channel < buffer.layout.channels; ++channel) {
    const PlaneView<float> plane = buffer.plane(channel);
    transform::copy_plane<float>(planes[channel], plane);
    for (const std::vector<int>& generation : levels) {
      nth_part(inspect ? context : silent, done++, steps)
          .parallel_for(static_cast<Index>(generation.size()), [&](Index i) {
            const Band& band = bands_[generation[i]];
            if (inspect) {
              auto weighted = Plane<float>::copy_of(plane.crop(band.area()));
              scale(weighted, band.packed.norm());
              inspect(generation[i], channel, weighted);
            }
            if (band.first_child != 0) transform::split_in_place(wavelet_, plane, band.area(), silent);
          });
    }
    weigh(plane);
  }
  // No wavelet of the catalogue comes near this.
  const auto in_range = [](float value) { return std::abs(value) < 0x1p32F; };
  require(!wavelet_.name().empty() || std::all_of(buffer.values.begin(), buffer.values.end(), in_range),
          "wavelet: its coefficients grow out of range; it needs fewer levels");
  return buffer;
}

Planes Basis::synthesize(const CoefficientBuffer& buffer, const TaskContext& context) const {
  Planes planes;
  for (Index channel = 0; channel < buffer.layout.channels; ++channel) {
    const PlaneView<float> plane = planes.emplace_back(Plane<float>::copy_of(buffer.plane(channel)));
    unweigh(plane);
    for (auto band = bands_.rbegin(); band != bands_.rend(); ++band) {
      if (band->first_child != 0 && !band->area().empty()) {
        transform::merge_in_place(wavelet_, plane, band->area(), context.silent());
      }
    }
  }
  return planes;
}

std::vector<LinkedBand> grow_linked_bands(Basis& basis, int levels,
                                          const std::function<bool(const Basis::Band&)>& splits_again) {
  return Linker(basis, splits_again).link_octaves(levels);
}

}  // namespace ondelet::methods
