#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "base/samples.hpp"
#include "codec/exact/sample_quantizer.hpp"
#include "codec/exact/simd/rounding.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec::exact {
namespace {

using kernels::kZeroKey;

constexpr int kMinExponent = -1074;
constexpr int kMaxExponent = 1023;

/// To nearest, ties to even, for magnitudes under 2^51.
double rounded(double value) { return value + 0x1.8p52 - 0x1.8p52; }

/// The fields of a binary floating-point type, and its conversions.
class FloatType {
 public:
  explicit FloatType(SampleType type)
      : type_(type),
        width_(8 * static_cast<int>(size_of(type))),
        fraction_bits_(type == SampleType::float16   ? 10
                       : type == SampleType::float32 ? 23
                                                     : 52) {}

  SampleType type() const { return type_; }
  std::uint64_t sign() const { return std::uint64_t{1} << (width_ - 1); }
  std::uint64_t magnitude(std::uint64_t bits) const { return bits & (sign() - 1); }
  bool is_finite(std::uint64_t bits) const { return magnitude(bits) < infinity(); }

  /// A finite magnitude is its significand times two to its `last_place`.
  std::uint64_t significand(std::uint64_t bits) const {
    return magnitude(bits) - (static_cast<std::uint64_t>(biased_exponent(bits) - 1) << fraction_bits_);
  }
  int last_place(std::uint64_t bits) const {
    return biased_exponent(bits) - static_cast<int>(infinity() >> fraction_bits_) / 2 - fraction_bits_;
  }

  double value_of(std::uint64_t finite_bits) const {
    if (type_ == SampleType::float64) return load_sample<double>(&finite_bits);
    if (type_ == SampleType::float32) return load_sample<float>(&finite_bits);
    return static_cast<double>(load_sample<Half>(&finite_bits));
  }

  std::uint64_t nearest(double value) const {
    if (type_ == SampleType::float64) return load_sample<std::uint64_t>(&value);
    if (type_ == SampleType::float16) return Half(value).bits;
    const auto single = static_cast<float>(value);
    return load_sample<std::uint32_t>(&single);
  }

 private:
  std::uint64_t infinity() const { return (sign() - 1) >> fraction_bits_ << fraction_bits_; }
  int biased_exponent(std::uint64_t bits) const {
    return std::max(1, static_cast<int>(magnitude(bits) >> fraction_bits_));
  }

  SampleType type_;
  int width_;
  int fraction_bits_;
};

double step_of_bound(const container::StreamFormat& format) {
  return std::min(2 * format.max_error, std::numeric_limits<double>::max());
}

/// Keys count multiples of `spacing` or, where that is zero, the values of the type.
class FloatQuantizer final : public SampleQuantizer {
 public:
  FloatQuantizer(const container::StreamFormat& format, double spacing)
      : type_(format.type),
        bound_(format.max_error),
        step_(step_of_bound(format)),
        spacing_(spacing),
        nodata_(format.nodata) {}

  void to_keys(Row& samples, Row& keys) const override {
    if (bound_ > 0 && spacing_ == step_ && type_.type() != SampleType::float16) {
      const double nodata = nodata_ && type_.is_finite(*nodata_) ? type_.value_of(*nodata_) : std::nan("");
      kernels::active<kernels::RoundingKernels>().round[type_.type() == SampleType::float64](
          {step_, bound_, nodata}, static_cast<Index>(samples.size()), samples.data(), keys.data());
    } else {
      std::fill(keys.begin(), keys.end(), kVerbatim);
    }
    for (std::size_t x = 0; x < samples.size(); ++x) {
      if (keys[x] != kVerbatim) continue;
      if (bound_ > 0) samples[x] = within_bound(samples[x]);
      keys[x] = key_of(samples[x]);
    }
  }

  void to_samples(Row& keys) const override {
    if (spacing_ != 0 && type_.type() == SampleType::float32) {
      for (std::uint64_t& key : keys) {
        const auto sample =
            static_cast<float>(static_cast<double>(static_cast<std::int64_t>(key - kZeroKey)) * spacing_);
        key = load_sample<std::uint32_t>(&sample);
      }
      return;
    }
    for (std::uint64_t& key : keys) key = sample_at(static_cast<std::int64_t>(key - kZeroKey));
  }

 private:
  bool is_special(std::uint64_t bits) const {
    if (!type_.is_finite(bits)) return true;
    return nodata_ && (bits == *nodata_ || type_.magnitude(bits | *nodata_) == 0);
  }

  /// The number of the nearest multiple of `step`, if it has one.
  std::optional<double> multiple(std::uint64_t bits, double step) const {
    const double quotient = type_.value_of(bits) / step;
    if (std::abs(quotient) < 0x1p51) return rounded(quotient);
    return std::nullopt;
  }

  std::uint64_t on_grid(std::uint64_t bits) const {
    const std::optional<double> count = multiple(bits, step_);
    return count ? type_.nearest(*count * step_) : bits;
  }

  std::uint64_t within_bound(std::uint64_t bits) const {
    if (is_special(bits)) return bits;
    const std::uint64_t moved = on_grid(bits);
    const bool allowed = !is_special(moved) && std::abs(type_.value_of(moved) - type_.value_of(bits)) <= bound_ &&
                         on_grid(moved) == moved;
    return allowed ? moved : bits;
  }

  std::uint64_t key_of(std::uint64_t bits) const {
    if (is_special(bits) || bits == type_.sign()) return kVerbatim;
    if (spacing_ == 0) return bits > type_.sign() ? kZeroKey - type_.magnitude(bits) : kZeroKey + bits;
    const std::optional<double> count = multiple(bits, spacing_);
    if (!count) return kVerbatim;
    const auto number = static_cast<std::int64_t>(*count);
    return sample_at(number) == bits ? kZeroKey + static_cast<std::uint64_t>(number) : kVerbatim;
  }

  std::uint64_t sample_at(std::int64_t number) const {
    if (spacing_ != 0) return type_.nearest(static_cast<double>(number) * spacing_);
    const auto bits = static_cast<std::uint64_t>(number);
    return number < 0 ? type_.sign() | type_.magnitude(0 - bits) : type_.magnitude(bits);
  }

  FloatType type_;
  double bound_;
  double step_;
  double spacing_;
  std::optional<std::uint64_t> nodata_;
};

/// How finely a channel's finite, nonzero samples are resolved.
struct Resolution {
  /// Every sample is a multiple of two to this power.
  int finest_bit = kMaxExponent;
  int coarsest_place = kMinExponent;
  /// Positive where the type, on the whole, cannot tell the bound's multiples apart.
  Index coarser_than_bound = 0;
};

Resolution resolution_of(const container::StreamFormat& format, const std::vector<ImageView>& images, Index channel) {
  const FloatType type(format.type);
  const int bound_place = format.max_error > 0 ? std::ilogb(step_of_bound(format)) : 0;
  Resolution found;
  Row samples(format.cols);
  std::uint64_t last = 0;
  // Where no bit pattern is nodata, zero stands in: it is passed over anyway.
  const std::uint64_t nodata = format.nodata.value_or(0);
  for (const ImageView& image : images) {
    for (Index y = 0; y < format.rows; ++y) {
      read_row(image, y, channel, samples);
      for (const std::uint64_t bits : samples) {
        if (bits == last || !type.is_finite(bits) || type.magnitude(bits) == 0 || bits == nodata) continue;
        last = bits;
        const int place = type.last_place(bits);
        if (format.max_error > 0) {
          found.coarser_than_bound += std::clamp(place - bound_place + 1, -8, 8);
        } else {
          found.finest_bit = std::min(found.finest_bit, place + __builtin_ctzll(type.significand(bits)));
          found.coarsest_place = std::max(found.coarsest_place, place);
        }
      }
    }
  }
  return found;
}

}  // namespace

std::unique_ptr<SampleQuantizer> code_float_quantizer(SymbolIo io, const container::StreamFormat& format,
                                                      const std::vector<ImageView>& images, Index channel) {
  const Resolution found = resolution_of(format, images, channel);
  double spacing = 0;
  if (format.max_error > 0) {
    if (io.flag(found.coarser_than_bound <= 0)) spacing = step_of_bound(format);
  } else if (io.flag(found.finest_bit >= found.coarsest_place + (format.type == SampleType::float64 ? 2 : 0))) {
    // Whole or fixed-point numbers held in floats. The margin keeps a double's multiples under 2^51.
    const int exponent = kMinExponent + static_cast<int>(io.bits(found.finest_bit - kMinExponent, 12));
    spacing = std::ldexp(1.0, std::min(exponent, kMaxExponent));
  }
  return std::make_unique<FloatQuantizer>(format, spacing);
}

}  // namespace ondelet::codec::exact
