#include "methods/wavelet/rate_estimate.hpp"

#include <cmath>
#include <cstring>
#include <vector>

#include "methods/samples.hpp"

namespace ondelet::methods {
namespace {

/// A bin of the histogram is a float's exponent and the top of its mantissa.
constexpr int kDroppedBits = 20;
constexpr int kBins = 1 << (31 - kDroppedBits);
constexpr double kBinsPerOctave = 1 << (23 - kDroppedBits);

int bin_of(float value) {
  std::uint32_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return static_cast<int>(bits >> kDroppedBits) & (kBins - 1);
}

double lower_edge(int bin) {
  const std::uint32_t bits = static_cast<std::uint32_t>(bin) << kDroppedBits;
  float value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

}  // namespace

double finest_step(const container::StreamFormat& format) { return std::ldexp(1.0, 5 - format.bit_depth); }

RateEstimate estimate_rate(const container::EncodeJob& job, const CoefficientBuffer& buffer) {
  std::vector<Index> counts(kBins);
  for (const float value : buffer.values) ++counts[bin_of(value)];
  const int first = bin_of(static_cast<float>(finest_step(job.format)));
  const int last = bin_of(0x1p40F);
  std::vector<double> energy_below(last + 1);
  for (int bin = first; bin < last; ++bin) {
    energy_below[bin + 1] =
        energy_below[bin] + lower_edge(bin) * lower_edge(bin + 1) * static_cast<double>(counts[bin]);
  }

  const auto samples = static_cast<double>(buffer.layout.rows * buffer.layout.cols * buffer.layout.channels);
  const bool by_size = job.target == container::Target::bytes;
  const double allowed = by_size ? 0 : samples * mean_squared_error(job.goal);
  RateEstimate result{0, 0, std::sqrt(energy_below[last])};
  // The threshold falls a bin at a time. What lies under it is lost whole, what lies above is left with the error of a
  // uniform step of that size, and each octave costs every coefficient already sent one more bit.
  double sent = 0;
  double refinement_bits = 0;
  for (int bin = last - 1; bin >= first; --bin) {
    refinement_bits += sent / kBinsPerOctave;
    sent += static_cast<double>(counts[bin]);
    result.threshold = lower_edge(bin);
    // A coefficient's place and sign cost about five bits while few are sent, and about three when all are.
    result.bytes = (sent * (5.2 - 2.4 * sent / samples) + refinement_bits) / 8;
    const double error = energy_below[bin] + sent * result.threshold * result.threshold / 12;
    if (by_size ? result.bytes >= job.goal : sent > 0 && error <= allowed) break;
  }
  return result;
}

}  // namespace ondelet::methods
