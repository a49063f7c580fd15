#include "codec/volume/scaling.hpp"

#include "base/check.hpp"
#include "base/distortion.hpp"

namespace ondelet::codec::volume {
namespace {

constexpr int kPlaneBits = 21;

/// Multiplies by 2^exponent.
class Power {
 public:
  explicit Power(int exponent)
      : first_(std::ldexp(1.0, exponent / 2)), second_(std::ldexp(1.0, exponent - exponent / 2)) {}
  double operator()(double value) const { return value * first_ * second_; }

 private:
  double first_;
  double second_;
};

/// The next value above or below.
template <class T>
T beside(T sample, bool above) {
  std::uint64_t bits = 0;
  store_sample(&bits, sample);
  if constexpr (std::is_integral_v<T>) {
    bits = above ? bits + 1 : bits - 1;
  } else if (comparable(sample) == 0) {
    bits = above ? 1 : std::uint64_t{1} << (8 * sizeof(T) - 1) | 1;
  } else {
    bits = above == (comparable(sample) > 0) ? bits + 1 : bits - 1;
  }
  return load_sample<T>(&bits);
}

/// Calls `visit(stride)`, with a constant where the samples are adjacent, so that a loop over them vectorises.
template <class T, class Visit>
auto with_stride(Index stride, const Visit& visit) {
  return stride == sizeof(T) ? visit(std::integral_constant<Index, sizeof(T)>()) : visit(stride);
}

}  // namespace

/// A sample's position is its value if it is a float, and else its distance from the least, which a double holds well
/// even where it cannot hold the value.
template <class T>
class Scaling::Range {
 public:
  using Number = typename IsData<T>::Number;

  explicit Range(const Scaling& scaling)
      : least_(comparable(load_sample<T>(&scaling.least_))),
        most_(comparable(load_sample<T>(&scaling.most_))),
        first_(position(least_)),
        last_(position(most_)),
        is_data_(scaling.format_.nodata) {}

  double first() const { return first_; }
  double last() const { return last_; }
  bool is_sound(int bit_depth) const {
    if constexpr (std::is_integral_v<T>) {
      const auto fits = [bit_depth](T value) {
        const auto magnitude = static_cast<std::uint64_t>(std::max(value, static_cast<T>(~value)));
        return std::is_signed_v<T> ? magnitude >> (bit_depth - 1) == 0 : value >> (bit_depth - 1) <= 1;
      };
      if (!fits(least_) || !fits(most_)) return false;
    }
    return least_ == most_ ? std::isfinite(last_) : least_ < most_ && is_data_(least_) && is_data_(most_);
  }
  bool spans(Number value) const { return (int{value >= least_} & int{value <= most_}) != 0; }
  bool holds(Number value) const { return spans(value) && is_data_(value); }

  double position(Number value) const {
    if constexpr (std::is_integral_v<T>) return distance(value, least_);
    return static_cast<double>(value);
  }

  /// The sample may be `nodata`.
  T rounded(double wanted) const {
    const double held = clamped(wanted);
    // NOLINTBEGIN(bugprone-incorrect-roundings)
    if constexpr (!std::is_integral_v<T>) {
      return static_cast<T>(held);
    } else if constexpr (sizeof(T) < 8) {
      using Wider = std::conditional_t<sizeof(T) == 4, std::int64_t, std::int32_t>;
      return static_cast<T>(least_ + static_cast<Wider>(held + 0.5));
    } else {
      const auto origin = static_cast<std::uint64_t>(least_);
      return held < last_ ? static_cast<T>(origin + static_cast<std::uint64_t>(held + 0.5)) : most_;
    }
    // NOLINTEND(bugprone-incorrect-roundings)
  }

  T nearest(double wanted) const {
    const T sample = rounded(wanted);
    if (is_data_(comparable(sample)) || least_ == most_) return sample;
    return beside(sample, clamped(wanted) >= position(comparable(sample)));
  }

 private:
  /// NaN gives the least.
  double clamped(double wanted) const { return std::min(std::max(first_, wanted), last_); }

  Number least_;
  Number most_;
  double first_;
  double last_;
  IsData<T> is_data_;
};

Scaling::Scaling(const container::StreamFormat& format, std::uint64_t least, std::uint64_t most)
    : format_(format), least_(least), most_(most) {
  visit_sample_type(format.type, [&](auto zero) {
    const Range<decltype(zero)> range(*this);
    check_bitstream(range.is_sound(format.bit_depth), "a run's range is impossible");
    has_inner_nodata_ = format.nodata && range.spans(comparable(load_sample<decltype(zero)>(&*format.nodata)));
    const double width = difference(format.type, least, most);
    if (width > 0) exponent_ = kPlaneBits - 1 - std::ilogb(width);
    const Power scaled(exponent_);
    centre_ = scaled(range.first()) + (scaled(range.last()) - scaled(range.first())) / 2;
  });
}

double Scaling::in_plane(double difference) const { return Power(exponent_)(difference); }

bool Scaling::to_plane(const ImageView& image, Index y, Index channel, float* values) const {
  return visit_sample_type(format_.type, [&](auto zero) {
    using T = decltype(zero);
    return with_stride<T>(image.col_stride, [&](auto stride) {
      const Range<T> range(*this);
      const Power scaled(exponent_);
      const double centre = centre_;
      const std::uint8_t* const row = image.at(y, 0, channel);
      const Index cols = image.cols;
      const auto value_at = [=](Index x) { return comparable(load_sample<T>(row + x * stride)); };
      int outside = 0;
      for (Index x = 0; x < cols; ++x) {
        const auto value = value_at(x);
        values[x] = static_cast<float>(scaled(range.position(value)) - centre);
        outside |= int{!range.spans(value)};
      }
      if (outside == 0 && !has_inner_nodata_) return false;
      bool any_masked = false;
      for (Index x = 0; x < cols; ++x) {
        if (range.holds(value_at(x))) continue;
        values[x] = std::numeric_limits<float>::quiet_NaN();
        any_masked = true;
      }
      return any_masked;
    });
  });
}

void Scaling::to_samples(const float* values, const MutableImageView& image, Index y, Index channel) const {
  visit_sample_type(format_.type, [&](auto zero) {
    using T = decltype(zero);
    with_stride<T>(image.col_stride, [&](auto stride) {
      const Range<T> range(*this);
      const Power unscaled(-exponent_);
      const auto position_of = [unscaled, centre = centre_](float value) { return unscaled(value + centre); };
      const float* const from = values;
      std::uint8_t* const row = image.at(y, 0, channel);
      const Index cols = image.cols;
      if (has_inner_nodata_) {
        for (Index x = 0; x < cols; ++x) store_sample(row + x * stride, range.nearest(position_of(from[x])));
      } else {
        for (Index x = 0; x < cols; ++x) store_sample(row + x * stride, range.rounded(position_of(from[x])));
      }
    });
  });
}

std::uint64_t Scaling::moved(std::uint64_t bits, double distance) const {
  return visit_sample_type(format_.type, [&](auto zero) {
    const Range<decltype(zero)> range(*this);
    std::uint64_t result = 0;
    store_sample(&result, range.nearest(range.position(comparable(load_sample<decltype(zero)>(&bits))) + distance));
    return result;
  });
}

}  // namespace ondelet::codec::volume
