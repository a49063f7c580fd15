#pragma once

// Quadratic interpolation from the patches round each pixel (Solé and Salembier, sections 2 and 3).

#include <optional>
#include <vector>

#include "restore/upscale/global_class.hpp"

namespace ondelet::restore {

class LocalInterpolator {
 public:
  LocalInterpolator(SamplingModel model, const QuadraticOptions& options, const GlobalClass& global);

  /// One iteration: solves a patch at every small pixel, trained on `estimate`, and averages where they overlap.
  Samples improve(SamplesView small, SamplesView estimate, const std::optional<Bounds>& bounds,
                  const TaskContext& context) const;

 private:
  class Tile;

  SamplingModel model_;
  Taps low_pass_;
  /// The sides of a patch, in small pixels and in large ones.
  Index known_side_;
  Index pixel_side_;
  /// The largest shift of a training patch.
  Index radius_;
  bool has_steps_;
  bool has_energy_;
  std::vector<Variable> variables_;
  std::vector<float> root_weights_;
  std::vector<float> global_class_;
  std::vector<float> slack_;
};

}  // namespace ondelet::restore
