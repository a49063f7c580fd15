#pragma once

#include <vector>

#include "codec/mixed/enc/segmentation.hpp"
#include "codec/mixed/format.hpp"

namespace ondelet::codec::mixed {

/// The choices that serve all steps near the one that they were made at: the layers, the mask and the palettes.
class Plan {
 public:
  /// It reads `job` for as long as it lives.
  Plan(const container::EncodeJob& job, double step, const TaskContext& context);

  double step() const { return step_; }
  /// The estimated cost, as a share of that of wavelets alone.
  double cost_share() const { return cost_share_; }
  bool has_background() const { return !background_.empty(); }

  container::Pieces drawing(double step, const TaskContext& context) const;
  /// No pieces if there is none.
  container::Pieces background(double step, const TaskContext& context) const;

 private:
  ImageView background_over(const Rect& area) const;
  void choose_layers(const TaskContext& context);
  void choose_palette(Index number, const TaskContext& context);

  const container::EncodeJob& job_;
  double step_;
  TileGrid grid_;
  Plane<std::uint8_t> mask_;
  Bytes background_;
  /// A tile keeps the piece of its trial only if that can stand.
  std::vector<Segmentation> tiles_;
  double cost_share_ = 1;
};

}  // namespace ondelet::codec::mixed
