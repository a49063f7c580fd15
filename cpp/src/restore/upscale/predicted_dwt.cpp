// A second prediction step from any interpolator (Solé and Salembier, equations 29 and 30): h₂ = h₁ - wₕᵀ x*, where
// x* is the interpolation of the level's low band.

#include <array>
#include <cmath>
#include <utility>

#include "base/check.hpp"
#include "base/samples.hpp"
#include "lifting/steps.hpp"
#include "ondelet/upscale.hpp"
#include "restore/upscale/doubler.hpp"
#include "transform/bases/input.hpp"
#include "transform/bases/separable_tree.hpp"
#include "transform/planes.hpp"

namespace ondelet::restore {
namespace {

/// The model whose small image is this wavelet's low band.
SamplingModel sampling_model_of(const Wavelet& wavelet) {
  const std::array<std::pair<const char*, SamplingModel>, 3> known = {
      {{"haar", SamplingModel::average}, {"cdf9/7", SamplingModel::cdf97}, {"cdf5/3", SamplingModel::cdf53}}};
  for (const auto& [name, model] : known) {
    if (!wavelet.name().empty() && wavelet.filters().dec_lo == Wavelet(name).filters().dec_lo) return model;
  }
  throw ArgumentError("prediction: needs the wavelet 'cdf5/3', 'cdf9/7' or 'haar'");
}

class PredictedPyramid : public transform::TypedBasis<PredictedPyramid, true> {
 public:
  PredictedPyramid(const DwtOptions& options, UpscaleMethod method, const transform::Input& input, int levels)
      : TypedBasis(input.items()),
        interpolation_{2, sampling_model_of(options.wavelet), method, {}},
        doubled_(interpolation_),
        pyramid_(transform::SeparableTree::pyramid({options.wavelet, Mode::whole_sample}, input.items(), input.shape(),
                                                   levels, options.integer)),
        lifting_(options.wavelet.lifting().value_or(Lifting())),
        low_gain_(transform::kSqrt2 / (options.integer ? lifting_.low_gain : 1)),
        rows_(input.rows()),
        cols_(input.cols()),
        levels_(levels) {
    if (options.integer) lifting_.low_gain = lifting_.high_gain = 1;
    for (std::size_t i = 0; i < pyramid_->bands().size(); ++i) add_band(pyramid_->bands()[i], pyramid_->place(i).shape);
  }

  template <class T>
  void forward(const T* samples, T* coefficients, const TaskContext& context) const {
    pyramid_->forward(samples, coefficients, context.silent());
    transform::for_items(items(), context, [&](Index item, const TaskContext& inner) {
      rebuild<T>(coefficients, item, coefficients, inner);
    });
  }

  template <class T>
  void backward(const T* coefficients, T* samples, const TaskContext& context) const {
    transform::for_items(items(), context, [&](Index item, const TaskContext& inner) {
      transform::copy_plane<T>(rebuild<T>(coefficients, item, nullptr, inner),
                               transform::packed_plane(samples + item * rows_ * cols_, rows_, cols_));
    });
  }

 private:
  /// Synthesises one item from its coarsest level up. Given `residuals`, it first takes each prediction from the
  /// details there. Analysis thus predicts from the very bits that synthesis will have, as it must: the interpolator
  /// is not linear, and would magnify any difference.
  template <class T>
  Plane<T> rebuild(const T* coefficients, Index item, T* residuals, const TaskContext& context) const {
    using transform::kHH;
    using transform::kHL;
    using transform::kLH;
    std::size_t band = 0;
    const auto next_offset = [&](Index size) { return place(band++).offset + item * size; };
    const Rect top{0, 0, halved(rows_, levels_), halved(cols_, levels_)};
    Plane<T> low =
        Plane<T>::copy_of(transform::packed_plane(coefficients + next_offset(top.rows * top.cols), top.rows, top.cols));
    for (int level = levels_; level > 0; --level) {
      Plane<T> image(halved(rows_, level - 1), halved(cols_, level - 1));
      const Samples predicted = predicted_bands<T>(low, image.rows(), image.cols(),
                                                   context.part(std::ldexp(1, -2 * level), std::ldexp(4, -2 * level)));
      const auto predictions = transform::packed_bands(predicted.view());
      Plane<T> packed(image.rows(), image.cols());
      const auto details = transform::packed_bands(packed.view());
      for (const auto orientation : {kHL, kLH, kHH}) {
        const PlaneView<T> detail = details[orientation];
        if (detail.empty()) continue;
        Index at = next_offset(detail.size());
        for (Index y = 0; y < detail.rows; ++y) {
          for (Index x = 0; x < detail.cols; ++x, ++at) {
            const double prediction = predictions[orientation](y, x);
            if (residuals) residuals[at] = plus(coefficients[at], prediction, -1);
            detail(y, x) = plus(coefficients[at], prediction, 1);
          }
        }
      }
      transform::synthesize_level<T>(lifting_, {low, details[kHL], details[kLH], details[kHH]}, image,
                                     context.silent());
      low = std::move(image);
    }
    return low;
  }

  /// Integers wrap around, as those of the other steps do, so that the step can always be undone.
  template <class T>
  static T plus(T value, double prediction, int sign) {
    if constexpr (std::is_integral_v<T>) {
      const auto term = static_cast<std::uint64_t>(saturated<T>(prediction)) * static_cast<std::uint64_t>(sign);
      return static_cast<T>(static_cast<std::uint64_t>(value) + term);
    } else {
      return value + static_cast<T>(sign * prediction);
    }
  }

  /// The four bands of x*, packed.
  template <class T>
  Samples predicted_bands(PlaneView<const T> low, Index rows, Index cols, const TaskContext& context) const {
    const ImageView image{reinterpret_cast<const std::uint8_t*>(low.data),
                          std::is_integral_v<T> ? (sizeof(T) == 4 ? SampleType::int32 : SampleType::int64)
                                                : (sizeof(T) == 4 ? SampleType::float32 : SampleType::float64),
                          low.rows,
                          low.cols,
                          1,
                          low.stride * Index{sizeof(T)},
                          sizeof(T),
                          sizeof(T)};
    const Scale scale = Scale(image).unbounded();
    const Samples large = doubled_(scale.read(image, 0), scale, context);
    Samples bands(rows, cols);
    transform::analyze_level<double>(lifting_, large.view().crop({0, 0, rows, cols}),
                                     transform::packed_bands(bands.view()), context.silent());
    // The low band is the small image times the gain of each axis that was split.
    const double gain = 1 / scale.factor() / (rows > 1 ? low_gain_ : 1) / (cols > 1 ? low_gain_ : 1);
    for (Index y = 0; y < rows; ++y) {
      for (Index x = 0; x < cols; ++x) bands(y, x) *= gain;
    }
    return bands;
  }

  UpscaleOptions interpolation_;
  Doubler doubled_;
  std::shared_ptr<const transform::SeparableTree> pyramid_;
  Lifting lifting_;
  /// What one axis's low-pass filter makes of a constant 1.
  double low_gain_;
  Index rows_;
  Index cols_;
  int levels_;
};

}  // namespace
}  // namespace ondelet::restore

namespace ondelet {

Coefficients dwt_with_prediction(const ArrayView& x, const DwtOptions& options, UpscaleMethod prediction,
                                 const Execution& execution) {
  using namespace transform;
  const TaskContext context(execution);
  require(!options.undecimated, "prediction: needs a decimated transform");
  require(options.mode.value_or(Mode::whole_sample) == Mode::whole_sample,
          "mode: a transform with a second prediction always has whole-sample borders");
  const Input input(x, Arrangement::along(x.shape, options.axes, options.complex), options.integer);
  const Shape shape = input.shape();
  require(shape.size() <= 2, "axes: there are ", shape.size(), ", but a second prediction takes 1 or 2");
  if (!options.integer) input.require_finite();
  Choices choices;
  choices.mode = Mode::whole_sample;
  choices.levels = checked_levels(options.levels, usual_levels(shape, options.wavelet), most_levels(shape));
  return input.transformed(std::make_shared<restore::PredictedPyramid>(options, prediction, input, choices.levels),
                           choices, context);
}

}  // namespace ondelet
