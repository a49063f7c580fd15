// The local orientation of a mode, from its structure tensor (Bigün and Granlund 1987). Linderhed proposes texture
// analysis by empiquency, but gives no orientation.

#include <algorithm>
#include <cmath>

#include "base/check.hpp"
#include "base/portable_math.hpp"
#include "base/task_context.hpp"
#include "emd/input.hpp"
#include "emd/smoothing.hpp"

namespace ondelet {

// With the gradient as a complex number g, the square g^2 is the same for g and -g, so it can be averaged over crests
// and troughs. The orientation is half the angle of that average.
Plane<double> local_orientation(PlaneView<const double> mode, const Execution& execution) {
  modes::check_input("imf", mode, Layout::image);
  require(mode.rows >= 3 && mode.cols >= 3, "imf is ", mode.rows, " x ", mode.cols, ": both sides must be at least 3");
  const TaskContext context(execution);
  const auto unit = modes::Normalisation::of(mode);
  Plane<double> real(mode.rows, mode.cols);
  Plane<double> imaginary(mode.rows, mode.cols);
  double slope_energy = 0;
  for (Index row = 0; row < mode.rows; ++row) {
    for (Index col = 0; col < mode.cols; ++col) {
      const Index y = std::clamp<Index>(row, 1, mode.rows - 2);
      const Index x = std::clamp<Index>(col, 1, mode.cols - 2);
      const auto rise = [&](Index y0, Index x0, Index y1, Index x1) {
        return (mode(y1, x1) / 2 - mode(y0, x0) / 2) / unit.half_range;
      };
      // The cubic B-spline's gradient, whose direction is within 1.2 degrees for periods from 4 pixels up.
      const double down =
          rise(y - 1, x - 1, y + 1, x - 1) + 4 * rise(y - 1, x, y + 1, x) + rise(y - 1, x + 1, y + 1, x + 1);
      const double across =
          rise(y - 1, x - 1, y - 1, x + 1) + 4 * rise(y, x - 1, y, x + 1) + rise(y + 1, x - 1, y + 1, x + 1);
      real(row, col) = across * across - down * down;
      imaginary(row, col) = 2 * across * down;
      slope_energy += (across * across + down * down) / 144;
    }
    context.checkpoint();
  }
  // The rms slope over the rms value is the wavenumber, and the window reaches a quarter of that wave.
  const double wavenumber = std::sqrt(slope_energy / static_cast<double>(mode.size())) / unit.deviation(mode);
  const auto side = static_cast<double>(std::max(mode.rows, mode.cols));
  const double reach = wavenumber > 0 ? std::clamp(kPi / 2 / wavenumber, 1.0, side) : 1;
  context.part(0, 0.5).parallel_for(2, [&](Index part) { modes::smooth(part == 0 ? real : imaginary, reach); });
  context.part(0.5, 1).parallel_ranges(mode.rows, 32, [&](Index begin, Index end) {
    for (Index y = begin; y < end; ++y) {
      for (Index x = 0; x < mode.cols; ++x) {
        const double angle = std::atan2(imaginary(y, x), real(y, x)) / 2;
        real(y, x) = angle < -1e-9 ? angle + kPi : std::max(angle, 0.0);
      }
    }
  });
  return real;
}

}  // namespace ondelet
