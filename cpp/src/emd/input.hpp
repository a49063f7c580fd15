#pragma once

#include "ondelet/emd.hpp"

namespace ondelet::modes {

/// Refuses samples that are not finite, and an image too large for the splines.
void check_input(const char* name, PlaneView<const double> input, Layout layout);
void check_image_size(Index rows, Index cols);
void check_threshold(double threshold);

/// Maps samples to a range of 1 about zero, so that no result depends on their unit and no square overflows.
struct Normalisation {
  double centre = 0;
  double half_range = 1;

  static Normalisation of(PlaneView<const double> samples);

  double applied(double value) const { return 0.5 * ((value - centre) / half_range); }
  /// A difference of normalised values, in the samples' unit.
  double scaled(double difference) const { return 2 * difference * half_range; }
  /// The standard deviation of the samples, once normalised.
  double deviation(PlaneView<const double> samples) const;
  double undone(double value) const { return centre + scaled(value); }
};

}  // namespace ondelet::modes
