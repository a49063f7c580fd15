// Sections 6.3 and 6.4: the DCT of blocks or of the whole component. They differ only in the coefficients that they
// keep.

#include <algorithm>
#include <cmath>

#include "base/integers.hpp"
#include "methods/emd/coefficients.hpp"
#include "transform/dct/dct.hpp"

namespace ondelet::methods {
namespace {

/// Blocks have sides of 2^order. The largest order stands for the whole component.
constexpr int kOrderBits = 3;
constexpr int kWhole = (1 << kOrderBits) - 1;
constexpr int kLargestOrder = 5;
/// In steps: where the threshold lies when only it is left to steer the rate.
constexpr double kSteeredThreshold = 1.2;

/// The indices and the zigzag scan.
constexpr Index kDctWorkingBytes = 32;

Index block_side(int order, const Plane<float>& plane) {
  return order == kWhole ? std::max(plane.rows(), plane.cols()) : Index{1} << order;
}

/// Stores or reads every block, and rebuilds the plane. `quantize(area, indices)` fills in a writer's indices.
template <class Quantize>
void code_blocks(CoefficientCoder& coder, Index side, double step, Plane<float>& plane, const TaskContext& context,
                 const Quantize& quantize) {
  Plane<std::int32_t> indices(plane.rows(), plane.cols(), 0);
  for (Index top = 0; top < plane.rows(); top += side) {
    for (Index left = 0; left < plane.cols(); left += side) {
      const Rect area = Rect{top, left, side, side}.intersected({0, 0, plane.rows(), plane.cols()});
      quantize(area, indices.view().crop(area));
      coder.code(indices.view().crop(area));
    }
    context.checkpoint();
  }
  for (Index y = 0; y < plane.rows(); ++y) {
    for (Index x = 0; x < plane.cols(); ++x) plane(y, x) = static_cast<float>(indices(y, x) * step);
  }
  if (side > 1) transform::inverse_block_dct(plane, side, context);
}

MethodOptions decode_dct(Symbols& symbols, Plane<float>& rebuilt, const TaskContext& context) {
  const int order = symbols.field(0, kOrderBits);
  const Index side = block_side(order, rebuilt);
  const double step = symbols.step(0);
  CoefficientCoder coder(symbols, false);
  code_blocks(coder, side, step, rebuilt, context, [](const Rect&, PlaneView<std::int32_t>) {});
  return {{"step", step}, {"block", std::int64_t{order == kWhole ? 0 : side}}};
}

class DctEncoder final : public ComponentEncoder {
 public:
  DctEncoder(const EmdSettings& settings, Variants orders) : settings_(settings), orders_(orders) {}

  Variants variants() const override { return orders_; }

  void encode(const CodingParams& params, SymbolList& symbols, Plane<float>& rebuilt,
              const TaskContext& context) override {
    const Index side = block_side(symbols.field(params.variant, kOrderBits), rebuilt);
    Plane<float> coefficients = Plane<float>::copy_of(params.target);
    if (side > 1) transform::forward_block_dct(coefficients, side, context);
    const double step = symbols.step(wanted_step(settings_, params, coefficients));
    const bool whole = params.variant == kWhole;
    const bool cuts = whole && settings_.scan == Scan::zigzag;
    CoefficientCoder coder(symbols, !whole || (!cuts && settings_.code != Code::range));
    const double steered = settings_.levels > 0 || cuts || !whole ? kSteeredThreshold * params.step : 0;
    const double threshold = settings_.threshold > 0 ? settings_.threshold : steered;
    const Quantizer quantizer = quantizer_for(settings_, step, cuts ? 0 : threshold);
    code_blocks(coder, side, step, rebuilt, context, [&](const Rect& area, PlaneView<std::int32_t> indices) {
      const PlaneView<const float> block = coefficients.view().crop(area);
      whole ? keep_all(block, quantizer, indices) : keep_largest(block, quantizer, indices);
      if (cuts) coder.cut(block, indices, threshold);
    });
  }

 private:
  static void keep_all(PlaneView<const float> block, const Quantizer& quantizer, PlaneView<std::int32_t> indices) {
    for (Index y = 0; y < block.rows; ++y) {
      for (Index x = 0; x < block.cols; ++x) indices(y, x) = quantizer.index(block(y, x));
    }
  }

  void keep_largest(PlaneView<const float> block, const Quantizer& quantizer, PlaneView<std::int32_t> indices) const {
    Pixel best;
    float largest = 0;
    for (Index y = 0; y < block.rows; ++y) {
      for (Index x = settings_.dc && y == 0 ? 1 : 0; x < block.cols; ++x) {
        if (std::abs(block(y, x)) > largest) {
          largest = std::abs(block(y, x));
          best = {y, x};
        }
      }
    }
    indices(best.row, best.col) = quantizer.index(block(best.row, best.col));
    if (settings_.dc) indices(0, 0) = quantizer.index(block(0, 0));
  }

  EmdSettings settings_;
  Variants orders_;
};

std::unique_ptr<ComponentEncoder> block_encoder(const EmdSettings& settings, PlaneView<const double> /*mode*/,
                                                bool finest, const TaskContext& /*context*/) {
  const int order = bit_width(settings.block) - 1;
  const Variants orders =
      settings.block > 0 ? Variants{order, order, order} : Variants{0, kLargestOrder, finest ? 1 : 3};
  return std::make_unique<DctEncoder>(settings, orders);
}

std::unique_ptr<ComponentEncoder> whole_encoder(const EmdSettings& settings, PlaneView<const double> /*mode*/,
                                                bool /*finest*/, const TaskContext& /*context*/) {
  return std::make_unique<DctEncoder>(settings, Variants{kWhole, kWhole, kWhole});
}

}  // namespace

ComponentCoder block_dct_coder() { return {block_encoder, decode_dct, kDctWorkingBytes}; }
ComponentCoder whole_dct_coder() { return {whole_encoder, decode_dct, kDctWorkingBytes}; }

}  // namespace ondelet::methods
