#pragma once

#include <vector>

#include "emd/sifting.hpp"

namespace ondelet::modes {

/// The signals of a plane, or its one image.
class Batch {
 public:
  /// Checks the samples.
  Batch(PlaneView<const double> input, Envelope envelope);

  Layout layout() const { return layout_; }
  Index count() const { return layout_ == Layout::signals ? input_.rows : 1; }
  Index rows() const { return layout_ == Layout::signals ? 1 : input_.rows; }
  Index cols() const { return input_.cols; }
  PlaneView<const double> operator[](Index item) const { return input_.crop({item, 0, rows(), cols()}); }

  /// The items that make a task worth handing to another thread.
  Index per_task() const;
  /// The decompositions of all items, as one. Each part is freed as it is copied.
  Decomposition gather(std::vector<Modes> parts) const;

 private:
  PlaneView<const double> input_;
  Layout layout_;
};

}  // namespace ondelet::modes
