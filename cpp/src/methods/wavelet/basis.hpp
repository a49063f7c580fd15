#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "methods/samples.hpp"
#include "methods/wavelet/coefficient_buffer.hpp"
#include "methods/wavelet/forest.hpp"
#include "ondelet/method_choices.hpp"
#include "transform/pyramid.hpp"

namespace ondelet::methods {

/// A tree of splits, the same for every channel, whose bands are packed in the image's shape. Each band is weighted by
/// the norm of its synthesis function, so that an error costs the same in all of them.
class Basis {
 public:
  struct Band {
    transform::PackedBand packed;
    /// Names the band in any tree: 1 for the root, then 4 × the parent's + the orientation.
    std::uint64_t path = 1;
    /// 0 for a leaf. Children come after their parent.
    int first_child = 0;

    const Rect& area() const { return packed.area; }
    bool is_low() const { return (path & (path - 1)) == 0; }
  };

  /// The octave bands of a plain wavelet transform.
  Basis(const Wavelet& wavelet, int levels, Index rows, Index cols);

  void split(int band);

  const std::vector<Band>& bands() const { return bands_; }
  int size() const { return static_cast<int>(bands_.size()); }
  /// The low band after `level` splits.
  static int low_band(int level) { return level == 0 ? 0 : 4 * level - 3; }
  /// Those that are not empty, from low frequencies to high.
  std::vector<int> leaves() const;
  /// The same bands, with their names and areas.
  std::vector<CodedBand> described_leaves() const;

  /// Given each band that is not empty, weighted, before it is split; perhaps on several threads at once.
  using Inspector = std::function<void(int band, Index channel, PlaneView<const float> values)>;

  /// Progress is reported only with `inspect`, without which this is a small part of any method. It refuses a
  /// wavelet whose coefficients grow out of range.
  CoefficientBuffer analyze(const Planes& planes, const TaskContext& context, const Inspector& inspect = {}) const;
  Planes synthesize(const CoefficientBuffer& buffer, const TaskContext& context) const;

  /// Multiplies each leaf by its norm, or divides it.
  void weigh(PlaneView<float> plane) const;
  void unweigh(PlaneView<float> plane) const;

 private:
  /// The bands that are not empty, by their level.
  std::vector<std::vector<int>> generations() const;

  Wavelet wavelet_;
  std::vector<Band> bands_;
};

/// The most splits of an octave band in a tree of zerotrees.
constexpr int kMaxPacketSplits = 4;

/// Grows the packets of a basis that has only octave bands, and links each leaf to its parent in the zerotrees. From
/// the coarsest octave down, a band is split as its parent is, and once more wherever `splits_again` says so: these
/// are Rules A and B of Linderhed (2004, §2.3.4), and the links are her reordering.
std::vector<LinkedBand> grow_linked_bands(Basis& basis, int levels,
                                          const std::function<bool(const Basis::Band&)>& splits_again = {});

}  // namespace ondelet::methods
