#include <algorithm>
#include <cmath>

#include "base/check.hpp"
#include "base/float_mode.hpp"
#include "methods/coding/arrays.hpp"
#include "rd/quantizer.hpp"
#include "rd/trellis.hpp"

namespace ondelet::coding {
namespace {

using Quantizer = rd::BasicDeadZoneQuantizer<double>;

void check_step(double step) {
  require(step >= 1e-300 && step <= 1e300, "step=", step, ": must be positive and finite");
}

void check_magnitudes(const double* values, Index count, double step, double limit) {
  for (Index i = 0; i < count; ++i) {
    if (std::abs(values[i]) < limit) continue;
    require(std::isfinite(values[i]), "x holds ", values[i], ": must be finite");
    throw ArgumentError(
        text("step=", step, ": is too fine for x, which holds ", values[i], "; an index must stay under 2^30"));
  }
}

rd::TrellisQuantizer checked_trellis(double step, int states) {
  check_step(step);
  require(rd::TrellisQuantizer::exists(states), "states=", states, ": must be 4, 8, 16 or 32");
  return {states, step};
}

/// Calls `value(index)` in the order of the scan.
template <class Value>
void write_dequantized(const ArrayView& q, const MutableArrayView& out, const Value& value) {
  require_shape("out", out.shape, q.shape);
  const Indices indices = read_integers("q", q);
  write_runs("out", out, [&](Index first, double* values, Index count) {
    for (Index i = 0; i < count; ++i) values[i] = value(indices.values[first + i]);
  });
}

}  // namespace

Indices quantize(const ArrayView& x, double step, double dead_zone) {
  const StandardFloatMode mode;
  check_step(step);
  require(dead_zone > 0 && std::isfinite(dead_zone), "dead_zone=", dead_zone, ": must be positive and finite");
  const Quantizer quantizer(step, dead_zone * step);
  Indices result = indices_of_shape(x.shape);
  read_runs("x", x, [&](Index first, const double* values, Index count) {
    check_magnitudes(values, count, step, (kMaxIndex - 1 + dead_zone) * step);
    std::transform(values, values + count, &result.values[first], [=](double value) { return quantizer.index(value); });
  });
  return result;
}

void dequantize(const ArrayView& q, const MutableArrayView& out, double step, double offset) {
  const StandardFloatMode mode;
  check_step(step);
  require(offset >= -1 && std::isfinite(offset), "offset=", offset, ": must be finite and at least -1");
  // The far edge of cell k lies k steps beyond the threshold.
  const Quantizer quantizer(step, offset * step, 1);
  write_dequantized(q, out, [&](std::int32_t index) { return quantizer.value(index); });
}

Indices trellis_quantize(const ArrayView& x, double step, int states, double lagrangian, const Execution& execution) {
  const StandardFloatMode mode;
  const rd::TrellisQuantizer quantizer = checked_trellis(step, states);
  require(lagrangian >= 0 && std::isfinite(lagrangian), "lagrangian=", lagrangian, ": must be finite and not negative");
  std::vector<double> all(count_of(x.shape));
  read_runs("x", x, [&](Index first, const double* values, Index count) {
    check_magnitudes(values, count, step, (kMaxIndex - 1) * step);
    std::copy_n(values, count, &all[first]);
  });
  const TaskContext context(execution);
  Indices result{x.shape, quantizer.quantize(all, lagrangian, context)};
  context.report(1);
  return result;
}

void trellis_dequantize(const ArrayView& q, const MutableArrayView& out, double step, int states) {
  const StandardFloatMode mode;
  const rd::TrellisQuantizer quantizer = checked_trellis(step, states);
  int state = 0;
  write_dequantized(q, out, [&](std::int32_t index) { return quantizer.dequantize(index, state); });
}

}  // namespace ondelet::coding
