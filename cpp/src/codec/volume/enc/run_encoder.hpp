#pragma once

#include <vector>

#include "base/distortion.hpp"
#include "base/scratch.hpp"
#include "codec/volume/enc/coefficient_sample.hpp"
#include "codec/volume/scaling.hpp"

namespace ondelet::codec::volume {

/// Codes one run at any steps. A step is in the units of the planes, and there is one for each place along the stack.
class RunEncoder {
 public:
  using Steps = std::vector<double>;
  /// Finer steps would only code the rounding of the planes' floats.
  static constexpr double kFinestStep = 0.25;
  static constexpr double kCoarsestStep = 0x1p28;

  /// Finds the range of the samples. The job must outlive it.
  RunEncoder(const container::EncodeJob& job, const TaskContext& context);

  const container::EncodeJob& job() const { return job_; }
  const RunHeader& header() const { return header_; }
  const Scaling& scaling() const { return scaling_; }

  /// Makes the planes, the mask and the sample. It comes before all that follows.
  void load(const TaskContext& context);
  /// Chooses the transforms that suit such a step, once, before any coding.
  void choose_transforms(double step);
  const CoefficientSample& sample() const { return sample_; }
  /// About how many of an image's samples count towards its error.
  Index counted_samples(Index image) const;
  /// Frees the planes, which coding then makes again.
  void unload() {
    planes_.clear();
    memory_ = {};
  }

  /// The whole stream but for any corrections.
  container::Pieces encode(const Steps& steps, const TaskContext& context);
  /// Of each image, as the decoder gives it.
  std::vector<SquaredError> errors_of(const container::Pieces& pieces, double unit, const TaskContext& context) const;
  container::Pieces corrections_for(const container::Pieces& pieces, const TaskContext& context) const;

 private:
  void make_planes(const TaskContext& context);
  void transform_planes(const TaskContext& context);
  /// As the decoder gives them, but for the samples that are not data.
  std::vector<ImageView> decoded(container::Pieces pieces, Scratch& memory, const TaskContext& context) const;

  const container::EncodeJob& job_;
  RunHeader header_;
  /// Whether the mask has samples that count towards the error.
  bool masks_data_;
  Scaling scaling_;
  container::Pieces mask_;
  /// For each plane, the samples outside the mask.
  std::vector<Index> unmasked_;
  CoefficientSample sample_;
  Scratch memory_;
  /// Packed, one after another, and followed by zeros up to the end of the last sheet.
  std::vector<float*> planes_;
  bool is_transformed_ = false;
};

}  // namespace ondelet::codec::volume
