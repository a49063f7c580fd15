#pragma once

// Every transform gives the one Coefficients type. float32 input gives float32 coefficients and any other float64,
// unless the transform is an integer one.
//
// With the option `complex`, an array has a further, last axis of 2 for real and imaginary parts, as an array of
// std::complex does. Its bands and its inverse have that axis too, and no other option counts it.

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ondelet/array.hpp"
#include "ondelet/execution.hpp"
#include "ondelet/wavelet.hpp"

namespace ondelet {

/// A step between pixels: `x` columns to the right and `y` rows down.
struct Direction {
  Index x = 0;
  Index y = 0;
};

/// Along the rows, and down the columns.
std::vector<Direction> axis_directions();

/// A part of an image, and the directions of its transform.
struct Segment {
  Rect area;
  std::vector<Direction> directions;
};

/// The slope along which each block is lifted, row by row, in quarters of a sample from -4 to 4.
struct SlopeMap {
  Index rows = 0;
  Index cols = 0;
  std::vector<std::int8_t> quarters;
};

/// One level of directional lifting. Both maps have one entry for each block of that level's input.
struct LevelSlopes {
  /// For the first pass, along the rows: how far the direction drops for each column to the right.
  SlopeMap horizontal;
  /// For the second pass, down the columns of the first's two bands: how far it moves right for each row down.
  SlopeMap vertical;
};

/// What a transform chose, or was given. Passing it back in the options repeats the transform.
struct Choices {
  int levels = 0;
  /// Of `dwt` and `packets`.
  std::optional<Mode> mode;
  /// The names of the leaves of a packet tree.
  std::vector<std::string> tree;
  /// Of directionlets.
  std::vector<Segment> segments;
  /// Of directional lifting, the finest level first.
  std::vector<LevelSlopes> slopes;
  double smoothness = 0;
};

/// Samples of a wavelet's scaling function and wavelet function, at the places `x`.
struct WaveletFunctions {
  std::vector<double> x;
  /// Those of synthesis.
  std::vector<double> phi;
  std::vector<double> psi;
  /// Those of analysis. Empty for an orthogonal wavelet, whose own serve for both.
  std::vector<double> dual_phi;
  std::vector<double> dual_psi;
};

/// By the cascade algorithm, with 2^level samples to a unit, as PyWavelets' `wavefun` gives them.
WaveletFunctions wavelet_functions(const Wavelet& wavelet, int level = 8);

struct Band {
  /// A letter for each filter, L or H. A separable split has one for each axis, starting from the last, so that "HL"
  /// responds to vertical edges. A packet's name lists its splits: "LL/HL".
  std::string name;
  /// 1 is the finest.
  int level = 0;
  /// Of its synthesis function, away from borders.
  double norm = 1;
  /// Whether it has had low-pass filters only.
  bool low = false;
};

namespace transform {
class Input;
struct Store;
}  // namespace transform

class Coefficients {
 public:
  enum class Shrinkage { soft, hard };

  Coefficients(const Coefficients& other);
  Coefficients(Coefficients&& other) noexcept;
  Coefficients& operator=(Coefficients other) noexcept;
  ~Coefficients();

  /// Of the input.
  const std::vector<Index>& shape() const;
  SampleType type() const;
  /// How many coefficients there are.
  Index size() const;
  const Choices& choices() const;

  /// The low band first, and the finest last. Empty bands are left out.
  const std::vector<Band>& bands() const;
  /// A band that lies on a skewed lattice has one axis in place of the image's two, after any others.
  MutableArrayView data(std::size_t band);
  ArrayView data(std::size_t band) const;
  /// The number of the band with this level and name, if there is one.
  std::optional<std::size_t> find(int level, std::string_view name) const;
  /// For directionlets, the pixel at which each of the band's coefficients stands, as row * columns + column.
  std::vector<Index> positions(std::size_t band) const;

  /// The same transform, with the same choices, of another array of this shape and a type that gives `type()`.
  Coefficients repeat(const ArrayView& x, const Execution& execution = {}) const;
  /// `out` has `shape()` and `type()`.
  void inverse(const MutableArrayView& out, const Execution& execution = {}) const;

  /// Keeps the `count` coefficients of greatest |value| * norm, and of equal ones the first. The others become zero.
  Coefficients keep_largest(Index count) const;
  /// Zeroes values of at most `threshold`; soft shrinkage moves the others that far towards zero. Low bands are spared.
  Coefficients threshold(double threshold, Shrinkage shrinkage = Shrinkage::soft) const;
  /// The same, with a threshold for each of `bands()`.
  Coefficients threshold_bands(const std::vector<double>& thresholds, Shrinkage shrinkage = Shrinkage::soft) const;

 private:
  friend class transform::Input;
  explicit Coefficients(std::unique_ptr<transform::Store> store);

  std::unique_ptr<transform::Store> store_;
};

struct SeparableOptions {
  Wavelet wavelet{"cdf9/7"};
  /// By default as many as leave the low band about as long as the filters.
  std::optional<int> levels;
  /// All of them if empty. Negative ones count from the end.
  std::vector<int> axes;
  /// By default the wavelet's own.
  std::optional<Mode> mode;
};

struct DwtOptions : SeparableOptions {
  /// Maps integers to integers: int32 for input of up to 16 bits, else int64.
  bool integer = false;
  /// Every band has the input's shape. Borders are whole-sample if the filters have that symmetry, else circular.
  bool undecimated = false;
  bool complex = false;
};

Coefficients dwt(const ArrayView& x, const DwtOptions& options = {}, const Execution& execution = {});

/// An additive cost of a band's coefficients (Linderhed 2004, sections 2.3.2 and 3.2.2).
struct Cost {
  enum class Kind {
    entropy,          ///< -sum of x^2 log x^2
    histogram,        ///< the bits that x rounded to `step` takes, by the band's own histogram
    log_energy,       ///< sum of log x^2, over x that are not zero
    lp,               ///< sum of |x|^p
    rate_distortion,  ///< squared error + lagrangian * bits, of x * norm rounded to `step`
  };
  Kind kind = Kind::entropy;
  double p = 1;
  double step = 1;
  /// By default the slope of a fine uniform quantiser, step^2 * ln(2) / 6.
  std::optional<double> lagrangian;
};

struct PacketOptions : SeparableOptions {
  enum class Search {
    best,    ///< the basis of least cost, from the leaves up (Coifman and Wickerhauser)
    full,    ///< every band is split
    greedy,  ///< from the root down, where a model of the band expects its L1 norm to fall (Linderhed, section 3.4)
  };
  enum class Model { gaussian, laplacian };

  Search search = Search::best;
  Cost cost;
  /// Takes the place of `cost`. It is called on the calling thread.
  std::function<double(const ArrayView& band)> custom_cost;
  Model model = Model::laplacian;
  /// The share of its L1 norm that a greedy split must be expected to save.
  double margin = 0.01;
  /// The names of the leaves, in place of a search.
  std::optional<std::vector<std::string>> tree;
  /// A search takes the two parts as it does two planes.
  bool complex = false;
};

Coefficients packets(const ArrayView& x, const PacketOptions& options = {}, const Execution& execution = {});

/// Of the axes other than `channel_axis`, the last two are rows and columns. All planes share one transform.
struct ImageOptions {
  std::optional<int> levels;
  std::optional<int> channel_axis;
};

/// The lattice-based transforms of Velisavljević (2005).
struct DirectionletOptions : ImageOptions {
  enum class Kind {
    anisotropic,      ///< each level takes `steps` along two directions; {1, 1} is the skewed standard transform
    fully_separable,  ///< all levels along the first direction, and then all along the second
    cyclic,           ///< each level takes one step along each of two or more directions
    unbalanced,       ///< iterates two directions, and then splits the low band once along two more
    digital_lines,    ///< a 1-D transform along the digital lines of each direction, side by side
    sequence,         ///< each level takes a step along each direction, in any order and with repeats
    /// Iterates two directions, and splits each detail band once along two more.
    unbalanced_details,
  };

  Wavelet wavelet{"cdf9/7"};
  Kind kind = Kind::anisotropic;
  std::vector<Direction> directions = axis_directions();
  std::array<int, 2> steps{2, 1};
  /// Every band has the image's shape, and borders are circular.
  bool undecimated = false;
  /// Segments that tile the image, in place of `directions`.
  std::vector<Segment> segments;
  /// Chooses the segments of a quadtree, and for each a pair of `directions`.
  bool adaptive = false;
  int depth = 3;
  /// The search minimises the sum of |value| * norm. Given a threshold t, it minimises the squared error of keeping
  /// what is above t, plus t^2 for each coefficient kept.
  std::optional<double> threshold;
  /// For a sequence, the one band of a level that each direction splits: "", "L", "H", "LH" and so on. Without them,
  /// each step splits every band so far. The next level starts from the band that is low-pass only.
  std::vector<std::string> bands;
  bool complex = false;
};

Coefficients directionlets(const ArrayView& image, const DirectionletOptions& options = {},
                           const Execution& execution = {});

/// The adaptive directional lifting of Fang, Yuan and Song.
struct DirectionalLiftingOptions : ImageOptions {
  enum class Interpolation {
    lagrange,  ///< the wavelet's own steps, on samples interpolated along the direction
    adaptive,  ///< a cubic prediction, which leans to the smoother side at an edge; for cdf5/3 and bior2.x
    cubic,     ///< the same, without regard to edges
    switched,  ///< the same, but at an edge it extrapolates from the smoother side alone (equations 3.5 to 3.7)
  };

  Wavelet wavelet{"cdf5/3"};
  /// Even.
  Index block = 16;
  Interpolation interpolation = Interpolation::lagrange;
  /// The price of a bit of the horizontal and the vertical map. By default 12.5 and 5 for every 255 of the image's
  /// range.
  std::optional<std::array<double, 2>> lagrangian;
  /// The paper's delta, for the adaptive prediction. By default 2 for every 255 of the image's range.
  std::optional<double> smoothness;
  /// In place of a search, which runs on the mean of the planes.
  std::optional<std::vector<LevelSlopes>> slopes;
  bool complex = false;
};

Coefficients directional_lifting(const ArrayView& image, const DirectionalLiftingOptions& options = {},
                                 const Execution& execution = {});

}  // namespace ondelet
