#include "methods/wavelet/directionlet/segment_coder.hpp"

#include <cstdlib>

#include "methods/wavelet/rate_estimate.hpp"
#include "rd/quantizer.hpp"

namespace ondelet::methods {
namespace {

constexpr int kMaxPlanesDropped = 2;

/// A reader's `source` is empty, and it fills the header.
template <class Io>
SignificantList code_segment(Io& io, SegmentModels& models, const LatticeTrees& trees, const BitPlanes& source,
                             SegmentEncoder::Header& header, const TaskContext& context) {
  const std::int32_t size = models.level.code(io, std::abs(header.level));
  header.level = size != 0 && io.bit(header.level < 0, models.level_sign) ? -size : size;
  SignificantList significant;
  header.first = models.first_plane.code(io, header.first, kMaxBitPlanes + 1);
  if (header.first == 0) return significant;
  header.last = models.last_plane.code(io, header.last, kMaxPlanesDropped + 1);
  ZerotreeCoder coder(io, models.zerotrees, trees.forest(), trees.layout(), source, significant, context);
  for (int plane = header.first - 1; plane >= header.last; --plane) coder.code_plane(plane);
  return significant;
}

}  // namespace

SegmentEncoder::SegmentEncoder(SegmentModels models, const LatticeTrees& trees, const SegmentCoefficients& coefficients,
                               float unit, const TaskContext& context)
    : trees_(trees), source_(trees.forest(), coefficients.values.data(), unit) {
  const auto quantizer = rd::DeadZoneQuantizer::uniform(unit);
  header_.level = quantizer.index(coefficients.level);
  const double level_error = coefficients.level - quantizer.value(header_.level);
  double energy = level_error * level_error;
  for (const double value : coefficients.values) energy += value * value;

  const double lambda = lambda_at_threshold(unit);
  // The models have seen too few headers to estimate their rate.
  constexpr double kBitsOfRange = 4;
  const double level_bits = 3 + bit_width(std::abs(header_.level));
  cost_ = energy + lambda * (level_bits + 1);
  if (source_.count == 0) return;

  BitCounter counter(true);
  SignificantList significant;
  ZerotreeCoder coder(counter, models.zerotrees, trees.forest(), trees.layout(), source_, significant, context);
  for (int plane = source_.count - 1; plane >= 0; --plane) {
    coder.code_plane(plane);
    if (plane > kMaxPlanesDropped) continue;
    const double distortion = energy - significant.energy_removed(trees.forest(), unit, coefficients.values.data());
    const double cost = distortion + lambda * (level_bits + kBitsOfRange + counter.total());
    if (cost >= cost_) continue;
    cost_ = cost;
    header_.first = source_.count;
    header_.last = plane;
  }
}

void SegmentEncoder::write(SymbolWriter& writer, SegmentModels& models, const TaskContext& context) const {
  Header header = header_;
  code_segment(writer, models, trees_, source_, header, context);
}

SegmentCoefficients read_segment(SymbolReader& reader, SegmentModels& models, const LatticeTrees& trees, float unit,
                                 const TaskContext& context) {
  SegmentEncoder::Header header;
  const SignificantList significant = code_segment(reader, models, trees, {}, header, context);
  SegmentCoefficients coefficients{rd::DeadZoneQuantizer::uniform(unit).value(header.level),
                                   std::vector<float>(trees.layout().size())};
  significant.rebuild(trees.forest(), unit, coefficients.values.data());
  return coefficients;
}

}  // namespace ondelet::methods
