#pragma once

#include "base/context.hpp"

namespace ondelet::restore {

/// The share of the progress that one of `count` equal steps takes.
inline Context nth_part(const Context& context, Index number, Index count) {
  const auto steps = static_cast<double>(count);
  return context.part(static_cast<double>(number) / steps, static_cast<double>(number + 1) / steps);
}

/// The share that one of some doublings takes, the smallest being number 0.
inline Context octave_part(const Context& context, int octave, int octaves) {
  const auto work_before = [](int count) { return static_cast<double>((1 << (2 * count)) - 1); };
  return context.part(work_before(octave) / work_before(octaves), work_before(octave + 1) / work_before(octaves));
}

}  // namespace ondelet::restore
