#include "lifting/lifting.hpp"

#include <algorithm>
#include <catch2/catch.hpp>
#include <cstdint>
#include <vector>

#include "base/integers.hpp"
#include "cpu_levels.hpp"
#include "transform/noise.hpp"

namespace ondelet::transform {
namespace {

template <class T>
bool same(const Plane<T>& a, const Plane<T>& b) {
  for (Index y = 0; y < a.rows(); ++y) {
    if (!std::equal(a.row(y), a.row(y) + a.cols(), b.row(y))) return false;
  }
  return true;
}

/// The header's rule, in place on one line of interleaved samples.
void lift_line(const Lifting& lifting, int sign, float* line, Index stride, Index size) {
  if (size == 1) return;
  std::vector<LiftingStep> steps = lifting.steps;
  if (sign < 0) std::reverse(steps.begin(), steps.end());
  for (const LiftingStep& step : steps) {
    const Index parity = step.kind == LiftingStep::Kind::predict;
    for (Index i = parity; i < size; i += 2) {
      const auto at = [&](Index k) {
        return line[stride * mirrored(2 * (i / 2 + step.offset + k) + 1 - parity, size)];
      };
      float term = 0;
      for (std::size_t k = 0; k < step.taps.size(); ++k) term += static_cast<float>(step.taps[k]) * at(k);
      if (step.taps.size() == 2) term = static_cast<float>(step.taps[0]) * (at(0) + at(1));
      line[stride * i] += static_cast<float>(sign) * term;
    }
  }
}

const Lifting kLopsided{{{LiftingStep::Kind::update, 1, {0.3}},
                         {LiftingStep::Kind::predict, -2, {0.1, -0.6, 0.2}},
                         {LiftingStep::Kind::predict, 0, {-0.2, -0.2}}},
                        1.5,
                        0.5};

TEST_CASE("a level has the bits that its header states", "[lifting]") {
  Execution execution;
  execution.threads = 3;
  const TaskContext context(execution);
  const Lifting lifting = GENERATE(cdf97(), cdf53(), kLopsided);
  for (const Index rows : {1, 2, 3, 4, 7, 12, 1001}) {
    for (const Index cols : {1, 2, 3, 6, 37, 290}) {
      CAPTURE(rows, cols);
      const Plane<float> image = noise<float>(rows, cols);
      const Quad<double> gains = band_gains(lifting, rows, cols);
      Plane<float> lifted = Plane<float>::copy_of(image);
      for (Index y = 0; y < rows; ++y) lift_line(lifting, 1, lifted.row(y), 1, cols);
      for (Index x = 0; x < cols; ++x) lift_line(lifting, 1, &lifted(0, x), lifted.stride(), rows);
      Plane<float> expected(rows, cols);
      const auto bands = packed_bands(expected.view());
      for (Index y = 0; y < rows; ++y) {
        for (Index x = 0; x < cols; ++x) {
          const Index band = y % 2 * 2 + x % 2;
          bands[band](y / 2, x / 2) = lifted(y, x) * static_cast<float>(gains[band]);
          lifted(y, x) = bands[band](y / 2, x / 2) * static_cast<float>(1 / gains[band]);
        }
      }
      for (Index x = 0; x < cols; ++x) lift_line(lifting, -1, &lifted(0, x), lifted.stride(), rows);
      for (Index y = 0; y < rows; ++y) lift_line(lifting, -1, lifted.row(y), 1, cols);

      Plane<float> result(rows, cols);
      analyze_level<float>(lifting, image, packed_bands(result.view()), context);
      CHECK(same(result, expected));
      synthesize_level<float>(lifting, read_only(bands), result, context);
      CHECK(same(result, lifted));
    }
  }
}

TEST_CASE("synthesis can start at any row", "[lifting]") {
  constexpr Index kRows = 15;
  constexpr Index kCols = 9;
  const Plane<std::int32_t> image = noise<std::int32_t>(kRows, kCols);
  Plane<std::int32_t> packed(kRows, kCols);
  const auto bands = packed_bands(packed.view());
  analyze_level<std::int32_t>(cdf97(), image, bands);
  for (Index first = 0; first < kRows; ++first) {
    RowSynthesizer<std::int32_t> synthesizer(cdf97(), kRows, kCols, first);
    for (Index y = first; y < kRows; ++y) {
      while (synthesizer.needs_rows()) {
        const auto wanted = synthesizer.wanted_rows();
        std::copy_n(bands[wanted.left_band].row(wanted.index), bands[kLL].cols, wanted.left);
        std::copy_n(bands[wanted.right_band].row(wanted.index), bands[kHL].cols, wanted.right);
        synthesizer.push();
      }
      std::int32_t row[kCols];
      synthesizer.pull(row);
      CHECK(std::equal(row, row + kCols, image.row(y)));
    }
  }
}

TEMPLATE_TEST_CASE("lifting kernels agree at every level", "[lifting]", float, std::int32_t) {
  constexpr Index kCount = 151;
  const Plane<TestType> in = noise<TestType>(3, kCount);
  const auto run = [&](kernels::CpuLevel level) {
    const auto& kernels = kernels::at_level<kernels::LiftingKernels<TestType>>(level);
    const TestType* sources[] = {in.row(1), in.row(2), in.row(0)};
    const double weights[] = {0.3, -1.7, 1e6};
    Plane<TestType> out(5, kCount, 0);
    kernels.lift_pair(out.row(0), in.row(0), in.row(1), in.row(2), -1.586, -1, kCount);
    kernels.lift(out.row(1), in.row(0), sources, weights, 3, 1, kCount);
    kernels.scale(out.row(2), in.row(0), 0.7, kCount);
    kernels.deinterleave(in.row(0), out.row(3), out.row(3) + halved(kCount), kCount);
    kernels.interleave(in.row(0), in.row(1), out.row(4), kCount);
    return out;
  };
  for (const auto level : testing::cpu_levels()) CHECK(same(run(level), run(kernels::CpuLevel::baseline)));
}

}  // namespace
}  // namespace ondelet::transform
