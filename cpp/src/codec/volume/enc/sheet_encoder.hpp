#pragma once

// All that the volume encoder knows of the wavelet coders.

#include "codec/enc/pyramid.hpp"
#include "codec/volume/format.hpp"

namespace ondelet::codec::volume {

SheetCoder sheet_coder_for(Effort effort);

/// The transform of packed floats, with no band weighted. It reads them for as long as it lives.
Pyramids analyze_plane(const container::StreamFormat& format, const float* samples, const TaskContext& context);
/// What brings a band's coefficients to the scale on which a step is measured.
float band_gain(const Pyramid& pyramid, int level, transform::Orientation band);

/// No pieces, if it is not worth its header at this step.
container::Pieces encode_sheet(const container::StreamFormat& format, const float* samples, Effort effort, double step,
                               const TaskContext& context);

/// Roughly what a coder does to a coefficient of c steps: it is lost if c² is under `threshold`, and else is left with
/// the squared error `noise`.
struct SheetModel {
  float threshold;
  float noise;
};
SheetModel sheet_model_for(Effort effort);

}  // namespace ondelet::codec::volume
