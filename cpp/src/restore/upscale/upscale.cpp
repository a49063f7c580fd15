#include "ondelet/upscale.hpp"

#include <algorithm>
#include <functional>

#include "base/check.hpp"
#include "restore/images.hpp"
#include "restore/progress.hpp"
#include "restore/upscale/alpha.hpp"
#include "restore/upscale/doubler.hpp"

namespace ondelet {
namespace {

using restore::Samples;
using restore::Scale;

using Resize = std::function<Samples(Samples plane, const Scale& scale, const TaskContext& context)>;

bool is_constant(const Samples& plane) {
  for (Index y = 0; y < plane.rows(); ++y) {
    if (std::count(plane.row(y), plane.row(y) + plane.cols(), plane(0, 0)) != plane.cols()) return false;
  }
  return true;
}

void resize_image(const ImageView& image, const MutableImageView& out, bool has_alpha, const Resize& resize,
                  const TaskContext& context) {
  const Scale scale(image);
  const Index last = image.channels - 1;
  const Samples alpha = has_alpha ? scale.read(image, last) : Samples();
  const bool weighted = has_alpha && !is_constant(alpha);
  // Weights and weighted colours must overshoot alike, so neither is held to the type's range.
  const Samples weights = weighted ? resize(Samples::copy_of(alpha), scale.unbounded(), context.silent()) : Samples();
  for (Index c = 0; c <= last; ++c) {
    const TaskContext part = nth_part(context, c, image.channels);
    Samples plane = scale.read(image, c);
    if (weighted && c < last) {
      Samples resized =
          resize(restore::premultiplied(Samples::copy_of(plane), alpha, scale.opaque()), scale.unbounded(), part);
      scale.write(restore::unpremultiplied(std::move(resized), weights, scale.opaque(), plane), out, c);
    } else {
      scale.write(resize(std::move(plane), scale, part), out, c);
    }
    part.report(1);
  }
}

/// Resizes each channel of each image, to an output of rows x cols.
void resize_planes(const char* name, const ArrayView& in, const MutableArrayView& out, Index rows, Index cols,
                   bool has_alpha, const Execution& execution, const Resize& resize) {
  const Stack source = restore::input_stack(name, in);
  const MutableStack target = restore::output_stack(out, in.type, restore::resized(in.shape, rows, cols));
  restore::require_finite(name, source);
  const TaskContext context(execution);
  const Axes& axes = source.axes();
  restore::check_alpha(has_alpha, axes.channels);
  for (Index number = 0; number < axes.images && axes.samples() > 0; ++number) {
    resize_image(source.image(number), target.image(number), has_alpha, resize, nth_part(context, number, axes.images));
  }
  context.report(1);
}

void shrink(const ArrayView& image, const MutableArrayView& out, int factor, SamplingModel model, bool has_alpha,
            const Execution& execution) {
  const int octaves = restore::octaves_of(factor);
  const Axes axes = restore::input_stack("image", image).axes();
  resize_planes("image", image, out, halved(axes.rows, octaves), halved(axes.cols, octaves), has_alpha, execution,
                [&](Samples plane, const Scale& /*scale*/, const TaskContext& context) {
                  for (int i = 0; i < octaves; ++i) plane = std::move(restore::split(model, plane, context)[0]);
                  return plane;
                });
}

}  // namespace

void downscale(const ArrayView& image, const MutableArrayView& out, int factor, SamplingModel model,
               const Execution& execution) {
  shrink(image, out, factor, model, false, execution);
}

void downscale_with_alpha(const ArrayView& image, const MutableArrayView& out, int factor, SamplingModel model,
                          const Execution& execution) {
  shrink(image, out, factor, model, true, execution);
}

void upscale(const ArrayView& small, const MutableArrayView& out, const UpscaleOptions& options,
             const Execution& execution) {
  const int octaves = restore::octaves_of(options.factor);
  require(!options.alpha || !options.quadratic.bounds, "bounds and alpha are both given: give at most one");
  const restore::Doubler doubled(options);
  const Axes axes = restore::input_stack("small", small).axes();
  resize_planes("small", small, out, checked_product(axes.rows, options.factor),
                checked_product(axes.cols, options.factor), options.alpha, execution,
                [&](Samples plane, const Scale& scale, const TaskContext& context) {
                  for (int i = 0; i < octaves; ++i)
                    plane = doubled(plane, scale, restore::octave_part(context, i, octaves));
                  return plane;
                });
}

}  // namespace ondelet
