// Works the lossy coder's tables out again from their definitions.

#include <catch2/catch.hpp>

#include <cmath>
#include <numeric>
#include <vector>

#include "codec/lossy/enc/band_quantizer.hpp"
#include "codec/lossy/logit.hpp"
#include "codec/quantization.hpp"

namespace ondelet::codec::lossy {
namespace {

using Signal = std::vector<double>;

/// Undoes one level of CDF 9/7 without its scaling, far from any border. Low samples are the even ones.
Signal synthesized(Signal x) {
  constexpr double kSteps[] = {0.443506852043971, 0.882911075530934, -0.052980118572961, -1.586134342059924};
  for (std::size_t step = 0; step < 4; ++step) {
    for (std::size_t i = 2 - step % 2; i + 1 < x.size(); i += 2) x[i] -= kSteps[step] * (x[i - 1] + x[i + 1]);
  }
  return x;
}

Signal synthesis_function(int splits, bool high) {
  Signal x(32);
  x[16 + static_cast<int>(high)] = 1;
  for (x = synthesized(x); splits > 1; --splits) {
    Signal finer(2 * x.size());
    for (std::size_t i = 0; i < x.size(); ++i) finer[2 * i] = x[i];
    x = synthesized(finer);
  }
  return x;
}

double correlation(const Signal& x, int lag) { return std::inner_product(x.begin() + lag, x.end(), x.begin(), 0.0); }

TEST_CASE("the norms are those of the synthesis functions") {
  const bool high = GENERATE(false, true);
  for (int splits = 1; splits <= kMaxLevels; ++splits) {
    const double norm = std::sqrt(correlation(synthesis_function(splits, high), 0));
    CHECK(synthesis_norm(splits, high) == Approx(norm).margin(6e-5));
  }
}

TEST_CASE("the overlaps are those of neighbouring synthesis functions") {
  for (const bool high : {false, true}) {
    const Signal function = synthesis_function(1, high);
    for (const int apart : {1, 2}) {
      CHECK(kOverlaps[high][apart - 1] ==
            Approx(correlation(function, 2 * apart) / correlation(function, 0)).margin(6e-4));
    }
  }
}

TEST_CASE("a logit counts eighths of an octave of the odds") {
  for (int logit = 0; logit < 256; ++logit) {
    const double odds = std::exp2((logit - 128) / 8.0);
    CHECK(odds_of(logit) == Approx(odds).epsilon(5e-5));
    CHECK(kProbabilities[logit] == Approx(entropy::kCertain * odds / (1 + odds)).margin(2));
  }
}

}  // namespace
}  // namespace ondelet::codec::lossy
