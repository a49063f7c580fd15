#include "api/numbers.hpp"

#include <cmath>

#include "base/check.hpp"
#include "base/samples.hpp"

namespace ondelet::api {
namespace {

template <class T>
std::uint64_t zero_extended(T sample) {
  std::uint64_t bits = 0;
  store_sample(&bits, sample);
  return bits;
}

template <class T, class Given>
std::optional<T> exactly(Given given) {
  if constexpr (std::is_floating_point_v<Given>) {
    if (!(given == std::floor(given) && given >= -0x1p63 && given < 0x1p64)) return std::nullopt;
    return given < 0 ? exactly<T>(static_cast<std::int64_t>(given)) : exactly<T>(static_cast<std::uint64_t>(given));
  } else {
    const auto sample = static_cast<T>(given);
    if (static_cast<Given>(sample) != given || (sample > 0) != (given > 0)) return std::nullopt;
    return sample;
  }
}

}  // namespace

std::optional<std::uint64_t> bits_of(const Number& number, SampleType type, int bit_depth) {
  return visit_sample_type(type, [&](auto zero) -> std::optional<std::uint64_t> {
    using T = decltype(zero);
    if constexpr (std::is_integral_v<T>) {
      const std::optional<T> sample = std::visit([](auto given) { return exactly<T>(given); }, number);
      if (!sample || !fits_depth(*sample, bit_depth)) return std::nullopt;
      return zero_extended(*sample);
    } else {
      const double value = std::visit([](auto given) { return static_cast<double>(given); }, number);
      const T sample = saturated<T>(value);
      if (std::isfinite(value) && !std::isfinite(static_cast<double>(sample))) return std::nullopt;
      return zero_extended(sample);
    }
  });
}

Number number_of(std::uint64_t bits, SampleType type) {
  return visit_sample_type(type, [&](auto zero) -> Number {
    using T = decltype(zero);
    using Wide = std::conditional_t<!std::is_integral_v<T>, double,
                                    std::conditional_t<std::is_same_v<T, std::uint64_t>, std::uint64_t, std::int64_t>>;
    return static_cast<Wide>(load_sample<T>(&bits));
  });
}

std::string printed(const Number& number) {
  return std::visit([](auto value) { return text(value); }, number);
}

}  // namespace ondelet::api
