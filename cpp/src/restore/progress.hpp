#pragma once

#include "base/progress.hpp"

namespace ondelet::restore {

/// The share that one of some doublings takes, the smallest being number 0.
inline TaskContext octave_part(const TaskContext& context, int octave, int octaves) {
  const auto work_before = [](int count) { return static_cast<double>((1 << (2 * count)) - 1); };
  return context.part(work_before(octave) / work_before(octaves), work_before(octave + 1) / work_before(octaves));
}

}  // namespace ondelet::restore
