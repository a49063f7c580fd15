#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "base/task_context.hpp"
#include "emd/envelopes.hpp"
#include "ondelet/emd.hpp"

namespace ondelet::modes {

/// A residue that varies by less than this share of the input's range holds only rounding errors.
constexpr double kFlat = 1e-10;

struct Mode {
  Plane<double> samples;
  std::int64_t sifts = 0;
  bool converged = true;
};

/// The decomposition of one signal or image.
struct Modes {
  std::vector<Mode> imfs;
  Plane<double> residue;
};

/// Decomposes signals or images of one size, one after another.
class Sifter {
 public:
  /// Checks the options, and fills in their defaults.
  Sifter(const EmdOptions& options, Index rows, Index cols);

  int max_imfs() const { return max_imfs_; }
  Modes decompose(PlaneView<const double> input, const TaskContext& context);

 private:
  /// Moves all but the finest mode of `mode.samples` to `residue`. No sift is made if it does not oscillate.
  void extract(Mode& mode, Plane<double>& residue, const TaskContext& context);
  /// The same within one area, whose sifts count if they are the most so far. Returns whether it oscillates.
  bool sift_area(const Rect& area, Mode& mode, Plane<double>& residue, const TaskContext& context);
  /// Returns the sifts made, and whether the last met the stop rule.
  std::pair<std::int64_t, bool> sift(Envelopes& envelopes, PlaneView<double> mode, PlaneView<double> residue,
                                     const TaskContext& context) const;

  Layout layout_;
  StopRule stop_;
  double tolerance_;
  int max_sifts_;
  int max_imfs_;
  std::unique_ptr<Envelopes> envelopes_;
  /// Beside cubic envelopes, Hermite's for the modes on which those stray, and the samples to start again from.
  std::unique_ptr<Envelopes> fallback_;
  std::vector<double> unsifted_;
};

}  // namespace ondelet::modes
