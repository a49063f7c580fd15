#include "emd/smoothing.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace ondelet::modes {

void smooth(Plane<double>& plane, double reach) {
  constexpr Index kRowsTogether = 4;
  const double memory = std::exp(-1 / reach);
  const auto follow = [memory](double& value, double before) { value = (1 - memory) * value + memory * before; };
  const Index rows = plane.rows();
  const Index cols = plane.cols();
  for (Index top = 0; top < rows; top += kRowsTogether) {
    const Index bottom = std::min(rows, top + kRowsTogether);
    // Rows go side by side, since each is one long chain of dependent steps. The last may be there twice.
    std::array<double*, kRowsTogether> lines{};
    for (Index i = 0; i < kRowsTogether; ++i) lines[i] = plane.row(std::min(top + i, rows - 1));
    for (const Index direction : {1, -1}) {
      Index x = direction > 0 ? 0 : cols - 1;
      std::array<double, kRowsTogether> states{};
      for (Index i = 0; i < kRowsTogether; ++i) states[i] = lines[i][x];
      for (x += direction; x >= 0 && x < cols; x += direction) {
        for (Index i = 0; i < kRowsTogether; ++i) states[i] = (1 - memory) * lines[i][x] + memory * states[i];
        for (Index i = 0; i < kRowsTogether; ++i) lines[i][x] = states[i];
      }
    }
    for (Index y = std::max<Index>(top, 1); y < bottom; ++y) {
      for (Index x = 0; x < cols; ++x) follow(plane(y, x), plane(y - 1, x));
    }
  }
  for (Index y = rows - 2; y >= 0; --y) {
    for (Index x = 0; x < cols; ++x) follow(plane(y, x), plane(y + 1, x));
  }
}

}  // namespace ondelet::modes
