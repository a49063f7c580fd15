#pragma once

#include <functional>

namespace ondelet::rd {

/// What is asked of a measure that falls as the parameter grows.
enum class Bound {
  /// A size: the least parameter whose size is at most the goal.
  size_at_most,
  /// A PSNR in dB, which may be infinite: the greatest parameter whose PSNR is at least the goal.
  psnr_at_least,
};

/// A search on a positive parameter that coarsens the coding as it grows: a Lagrange multiplier, a step, a threshold.
struct Search {
  Bound bound = Bound::size_at_most;
  double goal = 0;
  /// A trial that meets the goal within this much, in the goal's units, ends the search.
  double tolerance = 0;
  double least = 0;
  double most = 0;
  double guess = 0;
  /// About how far one doubling of the parameter lowers log2(size), or the PSNR. It sizes the first move only.
  double fall_per_octave = 1;
  /// More are made only while no trial has met the goal.
  int trials = 12;
};

struct Found {
  double parameter = 0;
  double value = 0;
  /// If not, the parameter is the end of its range that comes nearest.
  bool met = false;
};

/// The one Lagrangian search: secant steps on a logarithmic scale, held inside a bracket. The answer is always one of
/// the trials, so it meets the goal even where the measure is not quite monotone. `keep` is called straight after each
/// trial that becomes the answer so far, for the caller to hold on to its by-products. It is the same on every CPU.
Found search(const Search& wanted, const std::function<double(double parameter)>& measure,
             const std::function<void()>& keep = {});

}  // namespace ondelet::rd
