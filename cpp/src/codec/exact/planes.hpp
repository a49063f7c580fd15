#pragma once

#include <cstdint>
#include <vector>

#include "base/task_context.hpp"
#include "entropy/symbol_io.hpp"

namespace ondelet::codec::exact {

using entropy::SymbolIo;

/// One image of a tile as symbols: a list of planes, each in raster order.
using Planes = std::vector<std::vector<std::uint32_t>>;

struct PlanesFormat {
  Index rows = 0;
  Index cols = 0;
  Index images = 1;
  /// Each plane's greatest symbol, at least 1.
  std::vector<std::uint32_t> maxima;

  Index area() const { return rows * cols; }
  Planes blank() const { return Planes(maxima.size(), std::vector<std::uint32_t>(area())); }
};

/// For each plane, null or a mask of the symbols whose values do not matter. Empty if no plane has any.
using Holes = std::vector<const std::uint32_t*>;

/// Codes the images of one tile, one after another, learning as it goes.
class PlanesModel {
 public:
  virtual ~PlanesModel() = default;
  /// Writes `planes`, or fills them. `before` is the image before, and empty for the first. A model may change the
  /// symbols in holes, alike in both directions.
  virtual void code(SymbolIo io, Planes& planes, const Planes& before, const Holes& holes,
                    const TaskContext& context) = 0;
};

}  // namespace ondelet::codec::exact
