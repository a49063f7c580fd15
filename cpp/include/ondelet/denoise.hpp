#pragma once

// Removing Gaussian noise (Velisavljević 2005, chapter 6), and photon noise by way of that.
//
// An image has the shape (rows, cols) or (rows, cols, channels), and any further axes in front make a stack. Strides
// are free, so every layout can be described this way. Samples are finite, and of any type but boolean.

#include <memory>
#include <optional>
#include <vector>

#include "ondelet/array.hpp"
#include "ondelet/effort.hpp"
#include "ondelet/execution.hpp"
#include "ondelet/photon_noise.hpp"
#include "ondelet/wavelet.hpp"

namespace ondelet {

enum class DenoiseMethod {
  /// `smooth` and `oriented`, blended by how much one direction stands out (algorithm 6.2).
  combined,
  /// The mean of two isotropic transforms, along the axes and the diagonals.
  smooth,
  /// At each pixel, the one of four anisotropic transforms that follows the image best.
  oriented,
  /// The same estimator on the plain undecimated transform (algorithm 6.1).
  undecimated,
  /// Hard thresholds at three times the noise, on the plain undecimated transform.
  threshold,
};

/// On the multiplier z of the signal's local variance.
enum class DenoisePrior {
  /// Even in log z where the signal shows through the noise, with a weight at zero for where it does not.
  spike_and_slab,
  /// The thesis's 1/z (equation 6.5).
  jeffreys,
};

struct DenoiseOptions {
  /// The noise's standard deviation in the image's units: one for all channels, one for each, or none to estimate it.
  /// A channel whose noise is 0 is left as it is.
  std::vector<double> sigma;
  /// In place of `sigma`, a sample of the noise alone, which may be correlated. It has the image's channels.
  std::optional<ArrayView> noise;
  /// `best` adds Wiener passes over groups of similar patches.
  Effort effort = Effort::normal;
  /// By default `undecimated` at `Effort::fast`, and otherwise `combined` mixed with an estimate from wavelet
  /// packets. Giving a method or a wavelet leaves the packets out, as the thesis does.
  std::optional<DenoiseMethod> method;
  /// One of up to 20 taps, for every step of every transform. By default Haar's.
  std::optional<Wavelet> wavelet;
  DenoisePrior prior = DenoisePrior::spike_and_slab;
  /// In place of `sigma` and `noise`: noise that grows with the signal, as given or else as estimated.
  std::optional<PhotonNoise> photon_noise;
  bool estimate_photon_noise = false;
  /// The images along the stack's last axis are the slices of one body. It excludes `noise`.
  bool volume = false;
};

namespace restore {
struct Statistics;
}

/// All that is estimated from a whole image or stack. It never changes, so threads may share it.
///
/// A block gives the same samples as the whole image if it starts at multiples of `alignment()` and has `overlap()`
/// more pixels on each side that is not a border of the image. Along the slices of a volume, 4 more are enough.
class NoiseModel {
 public:
  explicit NoiseModel(const ArrayView& image, const DenoiseOptions& options = {}, const Execution& execution = {});

  /// The parts of a stack that a model is estimated from. A stack of just these parts gives the same model. For a
  /// volume, each run of 4 slices counts as one image, or all of them if there are fewer.
  struct Window {
    Index image = 0;
    Rect area;
  };
  static std::vector<Window> windows(Index images, Index rows, Index cols);

  /// The root mean square over the channels that have noise.
  double sigma() const;
  Index overlap() const;
  Index alignment() const;
  Effort effort() const;
  const std::optional<PhotonNoise>& photon_noise() const;
  /// How many slices are denoised together: 1 unless it is for volumes.
  Index slices() const;

  /// `out` has the shape and type of `image`, and shares no memory with it.
  void denoise(const ArrayView& image, const MutableArrayView& out, const Execution& execution = {}) const;

  /// For handing a model to another process that runs the same release. It is not a format for storage.
  Bytes save() const;
  static NoiseModel load(ByteView bytes);

 private:
  explicit NoiseModel(restore::Statistics statistics);

  std::shared_ptr<const restore::Statistics> statistics_;
};

/// Estimates a model and denoises with it.
void denoise(const ArrayView& image, const MutableArrayView& out, const DenoiseOptions& options = {},
             const Execution& execution = {});

}  // namespace ondelet
