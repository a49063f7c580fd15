#pragma once

// Shrinking and enlarging by 2, 4 or 8, one octave at a time.
//
// Arrays are laid out as in denoise.hpp. Each `out` has its input's type, and shares no memory with it.

#include <optional>
#include <vector>

#include "ondelet/array.hpp"
#include "ondelet/execution.hpp"
#include "ondelet/transforms.hpp"

namespace ondelet {

/// How a small image relates to the large one. The numbers are stored in hints.
enum class SamplingModel {
  /// The mean of each 2x2 block. An odd side repeats its last pixel.
  average,
  /// The even rows and columns.
  decimate,
  /// The low band of the 9/7 wavelet, scaled to keep the mean.
  cdf97,
  /// That of the 5/3 wavelet.
  cdf53,
};

/// Rows and columns are divided by `factor`, rounded up.
void downscale(const ArrayView& image, const MutableArrayView& out, int factor = 2,
               SamplingModel model = SamplingModel::average, const Execution& execution = {});

/// The same, for an image whose last channel is an opacity that its colours have not been multiplied by. They are
/// weighted by it, so that hidden ones leave no fringe.
void downscale_with_alpha(const ArrayView& image, const MutableArrayView& out, int factor = 2,
                          SamplingModel model = SamplingModel::average, const Execution& execution = {});

enum class UpscaleMethod {
  /// Solé and Salembier's interpolation, adapted to the patches round each pixel (their equation 7).
  quadratic,
  /// The same with one class for the whole image (equation 9), which makes it a fixed linear filter.
  quadratic_global,
  bilinear,
  bicubic,
  /// The model's inverse wavelet transform, without details.
  zero_fill,
};

struct Bounds {
  double lowest = 0;
  double highest = 0;
};

struct QuadraticOptions {
  /// The global class is a first-order autoregression with this correlation between neighbours, from 0 to below 1.
  /// By default it is a fractional Brownian surface, which suits photographs better.
  std::optional<double> correlation;
  /// Or it is learnt from the patches of these images, which have the output's resolution.
  std::vector<ArrayView> examples;
  /// For every pixel of the output (equation 10). Integers keep to their type's range in any case.
  std::optional<Bounds> bounds;

  // The rest is for the local form only.

  /// The first estimate, which the patches come from: any method but `quadratic`.
  UpscaleMethod initial = UpscaleMethod::bicubic;
  /// Each takes its patches from the result of the one before.
  int iterations = 4;
  /// The side of a patch, 4, 6 or 8, and of the square that similar ones come from. The paper has 4 and 8.
  int patch = 6;
  int window = 10;
  /// Weights patches by a Gaussian of their distance, with this deviation in pixels (equation 16).
  std::optional<double> distance;
  /// The weight of a patch's energy about its mean: (1 - γ) / γ in equation 17.
  double energy = 0;
  /// The weight of its squared differences: δ in equation 21. For both weights, samples are measured in units of the
  /// small image's mean absolute difference between neighbours.
  double smoothness = 0;
};

struct UpscaleOptions {
  int factor = 2;
  SamplingModel model = SamplingModel::average;
  UpscaleMethod method = UpscaleMethod::quadratic;
  QuadraticOptions quadratic;
  /// As for `downscale_with_alpha`. It excludes `bounds`.
  bool alpha = false;
};

/// Rows and columns are multiplied by the factor. For all methods but `bilinear` and `bicubic`, `downscale` with the
/// same model gives `small` back, as far as rounding and bounds allow.
void upscale(const ArrayView& small, const MutableArrayView& out, const UpscaleOptions& options = {},
             const Execution& execution = {});

/// `dwt` with a second prediction step, which takes from the details of each level those of its low band's
/// interpolation (Solé and Salembier's equations 29 and 30). It needs one or two axes, and the wavelet cdf5/3, cdf9/7
/// or haar. Borders are whole-sample.
Coefficients dwt_with_prediction(const ArrayView& x, const DwtOptions& options = {},
                                 UpscaleMethod prediction = UpscaleMethod::quadratic, const Execution& execution = {});

/// Which coefficients share one of Tamer's filters. The numbers are stored in hints.
enum class HintMethod {
  /// Those of a square block (his section 4.3).
  block,
  /// Those of like magnitude in the initial estimate (section 4.4).
  context,
};

/// What the filters are applied to. The numbers are stored in hints.
enum class InitialEstimate {
  /// The detail bands of the bicubic enlargement.
  bicubic,
  /// Those of the small image, by the 9/7 filters without decimation.
  wavelet,
  /// Those of the small image, by Mallat and Zhong's quadratic spline wavelet.
  spline,
};

struct HintOptions {
  SamplingModel model = SamplingModel::average;
  HintMethod method = HintMethod::block;
  /// Never exceeded. Without it, a filter is kept if it pays as well as coding the rest of the image would.
  std::optional<Index> max_bytes;
  /// A block's side, 8, 16 or 32; or a window's length, 64, 256 or 1024. By default it adapts.
  std::optional<int> size;
  /// 3, 5 or 7.
  int taps = 7;
  InitialEstimate initial = InitialEstimate::bicubic;
  /// False gives the thesis's own filters: all of them, of one size, on top of zero-fill, in single precision.
  bool quantize = true;
  /// As for `downscale_with_alpha`.
  bool alpha = false;
};

/// Filters that help to enlarge `small` back to `image`, whose sides it has divided by 2, 4 or 8 and rounded up.
Bytes upscale_hints(const ArrayView& image, const ArrayView& small, const HintOptions& options = {},
                    const Execution& execution = {});

struct HintsInfo {
  int factor = 2;
  SamplingModel model = SamplingModel::average;
  /// Of the image that they restore.
  Index rows = 0;
  Index cols = 0;
  bool alpha = false;
};

/// Throws `DecodeError` for damaged hints, and `ArgumentError` for hints made for another small image.
HintsInfo hints_info(const ArrayView& small, ByteView hints);

/// `out` has the rows and columns of `hints_info`, and it throws as that does.
void upscale_with_hints(const ArrayView& small, ByteView hints, const MutableArrayView& out,
                        const Execution& execution = {});

}  // namespace ondelet
