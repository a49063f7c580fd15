#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "base/task_context.hpp"
#include "emd/envelopes.hpp"
#include "ondelet/emd.hpp"

namespace ondelet::modes {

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

  Modes decompose(PlaneView<const double> input, const TaskContext& context);

 private:
  /// Moves all but the finest mode of `mode.samples` to `residue`. No sift is made if it does not oscillate.
  void extract(Mode& mode, Plane<double>& residue, const TaskContext& context);

  StopRule stop_;
  double tolerance_;
  int max_sifts_;
  int max_imfs_;
  std::unique_ptr<Envelopes> envelopes_;
};

}  // namespace ondelet::modes
