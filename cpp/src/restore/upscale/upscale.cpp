#include "ondelet/upscale.hpp"

#include "base/check.hpp"
#include "restore/images.hpp"
#include "restore/progress.hpp"
#include "restore/upscale/doubler.hpp"

namespace ondelet {
namespace {

using restore::Samples;
using restore::Scale;

/// Writes `resize(plane, scale, context)` for each channel of each image, to an output of rows x cols.
template <class Resize>
void resize_planes(const char* name, const ArrayView& in, const MutableArrayView& out, Index rows, Index cols,
                   const Execution& execution, const Resize& resize) {
  const Stack source = restore::input_stack(name, in);
  const MutableStack target = restore::output_stack(out, in.type, restore::resized(in.shape, rows, cols));
  restore::require_finite(name, source);
  const TaskContext context(execution);
  const Axes& axes = source.axes();
  for (Index number = 0; number < axes.images && axes.samples() > 0; ++number) {
    const Scale scale(source.image(number));
    for (Index c = 0; c < axes.channels; ++c) {
      const TaskContext part = nth_part(context, number * axes.channels + c, axes.images * axes.channels);
      scale.write(resize(scale.read(source.image(number), c), scale, part), target.image(number), c);
      part.report(1);
    }
  }
  context.report(1);
}

}  // namespace

void downscale(const ArrayView& image, const MutableArrayView& out, int factor, SamplingModel model,
               const Execution& execution) {
  const int octaves = restore::octaves_of(factor);
  const Axes axes = restore::input_stack("image", image).axes();
  resize_planes("image", image, out, halved(axes.rows, octaves), halved(axes.cols, octaves), execution,
                [&](Samples plane, const Scale& /*scale*/, const TaskContext& context) {
                  for (int i = 0; i < octaves; ++i) plane = std::move(restore::split(model, plane, context)[0]);
                  return plane;
                });
}

void upscale(const ArrayView& small, const MutableArrayView& out, const UpscaleOptions& options,
             const Execution& execution) {
  const int octaves = restore::octaves_of(options.factor);
  const restore::Doubler doubled(options);
  const Axes axes = restore::input_stack("small", small).axes();
  resize_planes("small", small, out, checked_product(axes.rows, options.factor),
                checked_product(axes.cols, options.factor), execution,
                [&](Samples plane, const Scale& scale, const TaskContext& context) {
                  for (int i = 0; i < octaves; ++i)
                    plane = doubled(plane, scale, restore::octave_part(context, i, octaves));
                  return plane;
                });
}

}  // namespace ondelet
