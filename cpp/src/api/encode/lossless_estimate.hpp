#pragma once

// Whether lossless coding might beat a lossy target, judged from a small sample of the array.

#include "base/stack.hpp"

namespace ondelet::api {

/// A few stretches of an array's rows and columns, each sample with the neighbours that would predict it.
class LosslessEstimate {
 public:
  explicit LosslessEstimate(const Stack& stack);

  /// Roughly the bytes of an exact coder's file, once the samples are rounded to multiples of `step`, or as they are if
  /// that is 0. Where it errs much, it errs low.
  double bytes(double step = 0) const;

 private:
  struct Sample {
    double value;
    double before;
    double beside;
    double corner;
    /// The same place in the image before.
    double earlier;
  };
  /// Along a row or down a column, the channels varying fastest.
  using Stretch = std::vector<Sample>;

  struct Cost {
    double bits_per_sample = 64;
    /// Of the pixels that differ from the one before, those that repeat nothing.
    double new_share = 1;
  };
  void pass_over_missing();
  Cost cost_of(const std::vector<Stretch>& stretches, double step) const;

  Index samples_;
  Index channels_;
  bool is_stack_;
  /// Along rows, and down columns.
  std::vector<Stretch> stretches_[2];
  /// For each channel, the distance between the values that it uses.
  std::vector<double> spacings_;
};

}  // namespace ondelet::api
