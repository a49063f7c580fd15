// The public `directionlets` and `directional_lifting`.

#include <algorithm>
#include <cmath>
#include <utility>

#include "ondelet/transforms.hpp"
#include "transform/bases/digital_lines.hpp"
#include "transform/bases/frame.hpp"
#include "transform/bases/input.hpp"
#include "transform/bases/segments.hpp"
#include "transform/bases/separable_tree.hpp"
#include "transform/directional_lifting.hpp"
#include "transform/pyramid.hpp"

namespace ondelet {
namespace {

using namespace transform;
using Kind = DirectionletOptions::Kind;

constexpr double kPaperRange = 255;

class SlopedPyramid : public TypedBasis<SlopedPyramid> {
 public:
  SlopedPyramid(DirectionalLifting lifting, std::vector<LevelSlopes> slopes, Index items, Index rows, Index cols)
      : TypedBasis(items), lifting_(std::move(lifting)), slopes_(std::move(slopes)), rows_(rows), cols_(cols) {
    for (const PackedBand& band :
         pyramid_bands(smooth_area_wavelet(lifting_), rows, cols, static_cast<int>(slopes_.size()))) {
      if (band.area.empty()) continue;
      add_band({child_name(band.orientation, band.level > 0 ? 2 : 0), band.level, band.norm(), band.orientation == kLL},
               {band.area.rows, band.area.cols});
      areas_.push_back(band.area);
    }
  }

  template <class T>
  void forward(const T* samples, T* coefficients, const TaskContext& context) const {
    for_items(items(), context, [&](Index item, const TaskContext& inner) {
      Plane<T> plane = Plane<T>::copy_of(packed_plane(samples + item * rows_ * cols_, rows_, cols_));
      analyze_along_slopes<T>(lifting_, slopes_, plane, inner);
      for (std::size_t i = 0; i < areas_.size(); ++i)
        copy_plane<T>(plane.view().crop(areas_[i]), band(coefficients, i, item));
    });
  }

  template <class T>
  void backward(const T* coefficients, T* samples, const TaskContext& context) const {
    for_items(items(), context, [&](Index item, const TaskContext& inner) {
      const PlaneView<T> plane = packed_plane(samples + item * rows_ * cols_, rows_, cols_);
      for (std::size_t i = 0; i < areas_.size(); ++i) copy_plane(band(coefficients, i, item), plane.crop(areas_[i]));
      synthesize_along_slopes<T>(lifting_, slopes_, plane, inner);
    });
  }

 private:
  template <class T>
  PlaneView<T> band(T* coefficients, std::size_t index, Index item) const {
    const Rect& area = areas_[index];
    return packed_plane(coefficients + place(index).offset + item * area.rows * area.cols, area.rows, area.cols);
  }

  DirectionalLifting lifting_;
  std::vector<LevelSlopes> slopes_;
  Index rows_;
  Index cols_;
  std::vector<Rect> areas_;
};

/// The paper's constants are for samples that span 255. This is the factor for the input's own range.
double range_factor(const Input& input) {
  double range = 0;
  input.visit_finite([&](const auto* samples) {
    const auto [least, most] = std::minmax_element(samples, samples + input.items() * input.rows() * input.cols());
    range = static_cast<double>(*most) - *least;
  });
  return range > 0 ? std::clamp(range / kPaperRange, 1e-29, 1e29) : 1;
}

std::vector<LevelSlopes> search_slopes(const Input& input, const DirectionalLifting& lifting, int levels,
                                       const std::array<double, 2>& lagrangian, const TaskContext& context) {
  for (const double price : lagrangian)
    require(price >= 0 && std::isfinite(price), "lagrangian=", price, ": must not be negative");
  std::vector<LevelSlopes> slopes;
  input.visit_finite([&](const auto* samples) {
    using T = std::decay_t<decltype(*samples)>;
    Plane<T> mean(input.rows(), input.cols(), 0);
    const T weight = 1 / static_cast<T>(input.items());
    for (Index row = 0; row < input.items() * mean.rows(); ++row) {
      T* sums = mean.row(row % mean.rows());
      for (Index x = 0; x < mean.cols(); ++x) sums[x] += weight * samples[row * mean.cols() + x];
    }
    slopes = analyze_choosing_slopes<T>(lifting, levels, lagrangian, mean, context);
  });
  return slopes;
}

Coefficients along_digital_lines(const Input& input, const DirectionletOptions& options, const TaskContext& context) {
  require(!options.directions.empty(), "directions: there must be at least one");
  for (const Direction direction : options.directions) check(direction);
  Choices choices;
  choices.levels =
      checked_levels(options.levels, usual_levels(input.shape(), options.wavelet), most_levels(input.shape()));
  choices.segments = {{{0, 0, input.rows(), input.cols()}, options.directions}};
  return input.transformed(digital_lines_basis(options, choices.levels, input.items(), input.rows(), input.cols()),
                           choices, context);
}

}  // namespace

std::vector<Direction> axis_directions() { return {{1, 0}, {0, 1}}; }

Coefficients directionlets(const ArrayView& image, const DirectionletOptions& options, const Execution& execution) {
  const TaskContext context(execution);
  check(options.wavelet, false);
  const bool segmented = options.adaptive || !options.segments.empty();
  require(!segmented || (!options.undecimated && options.kind <= Kind::fully_separable),
          "directions: only decimated anisotropic and fully separable transforms can vary by segment");
  require(options.bands.empty() || options.kind == Kind::sequence,
          "directions: only kind='sequence' splits named bands");
  const Input input(image, Arrangement::of_images(image.shape, options.channel_axis, options.complex));
  if (options.kind == Kind::digital_lines) return along_digital_lines(input, options, context);

  const Index rows = input.rows();
  const Index cols = input.cols();
  SchemeOptions scheme{options.wavelet, options.kind, options.directions, options.steps, options.bands};
  if (segmented) scheme.directions = axis_directions();
  // By default the last level starts with steps of less than a quarter of the image. Segments take all that they have
  // room for: otherwise a large flat one would keep a large low band, and gain nothing over its parts.
  const int most = levels_within(scheme, std::max(rows, cols));
  const int usual =
      std::min(levels_within(scheme, std::min(rows, cols) / 4), usual_levels(input.shape(), options.wavelet));
  Choices choices;
  choices.levels = checked_levels(options.levels, std::max(1, segmented ? most : usual), most);
  const double search_share = options.adaptive ? 0.95 : 0;
  choices.segments = options.adaptive ? search_segments(input, options, choices.levels, context.part(0, search_share))
                     : segmented      ? options.segments
                                      : std::vector<Segment>{{{0, 0, rows, cols}, options.directions}};
  const std::shared_ptr<Basis> basis =
      options.undecimated ? lattice_frame(scheme, choices.levels, input.items(), rows, cols)
                          : segmented_basis(scheme, choices.levels, choices.segments, input.items(), rows, cols);
  return input.transformed(basis, choices, context.part(search_share, 1));
}

Coefficients directional_lifting(const ArrayView& image, const DirectionalLiftingOptions& options,
                                 const Execution& execution) {
  const TaskContext context(execution);
  const Input input(image, Arrangement::of_images(image.shape, options.channel_axis, options.complex));
  const bool adaptive = options.interpolation != DirectionalLiftingOptions::Interpolation::lagrange;
  const double factor = !options.slopes || (adaptive && !options.smoothness) ? range_factor(input) : 1;
  const DirectionalLifting lifting{options.wavelet, options.block, options.interpolation,
                                   options.smoothness.value_or(kSmoothness * factor)};
  check(lifting);

  Choices choices;
  choices.smoothness = lifting.smoothness;
  std::optional<int> levels = options.levels;
  if (options.slopes) {
    const auto given = static_cast<int>(options.slopes->size());
    require(levels.value_or(given) == given, "levels=", levels.value_or(given), ": the directions are for ", given);
    levels = given;
  }
  choices.levels = checked_levels(levels, usual_levels(input.shape(), options.wavelet), most_levels(input.shape()));
  const double search_share = options.slopes ? 0 : 0.7;
  const std::array<double, 2> usual_prices{kSlopeLagrangian[0] * factor, kSlopeLagrangian[1] * factor};
  choices.slopes = options.slopes
                       ? *options.slopes
                       : search_slopes(input, lifting, choices.levels, options.lagrangian.value_or(usual_prices),
                                       context.part(0, search_share));
  const auto basis =
      std::make_shared<SlopedPyramid>(lifting, choices.slopes, input.items(), input.rows(), input.cols());
  return input.transformed(basis, choices, context.part(search_share, 1));
}

}  // namespace ondelet
